//! Unit tests of the analyses, a file for each subject.

mod compare;
mod diff;
