//! Tests of plain JSON export.

mod writing;
