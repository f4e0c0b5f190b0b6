//! Tests of writing a file back.
