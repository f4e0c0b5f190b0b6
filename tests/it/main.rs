//! Tests of the real binary. They are one program, so that they link once.

mod cases;
mod commands;
mod comparing;
mod documents;
mod errors;
mod findings;
mod gallery;
mod graphs;
mod layers;
mod leaks;
mod manual;
mod pictures;
mod probe;
mod pty;
mod python_api;
mod replay;
mod running;
mod scripts;
mod sizes;
mod support;
mod tables;
mod terminal;
mod visibility;
mod why;
