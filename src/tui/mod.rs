//! The inspector.

mod text;
