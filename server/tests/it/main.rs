//! Tests of the real binary, as its users meet it.

mod cases;
mod client;
mod commands;
mod files;
mod limits;
mod protocol;
mod protocol_faults;
mod report;
mod support;
mod tune;
mod tutorial;
