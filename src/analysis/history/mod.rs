//! Who changed an object.
