//! Everything that is particular to Unix.
