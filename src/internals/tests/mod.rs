//! Tests that run the fuzz targets.

mod targets;
