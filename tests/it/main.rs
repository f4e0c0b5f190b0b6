//! Tests of the real binary. They are one program, so that they link once.

#![allow(dead_code)]

mod commands;
mod findings;
mod gallery;
mod probe;
mod pty;
mod support;
