//! `refscope sizes`: what takes the space.
