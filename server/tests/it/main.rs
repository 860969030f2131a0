//! Tests of the real binary, as its users meet it.

mod cases;
mod report;
mod support;
