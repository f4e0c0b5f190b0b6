//! Tests of the real binary. They are one program, so that they link once.

#![allow(dead_code)]

mod pty;
mod support;
