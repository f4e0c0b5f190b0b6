//! A workspace written out, one file for each format.
