//! Tests of the real binary, as its users meet it.

mod archives;
mod baselines;
mod cases;
mod client;
mod commands;
mod data;
mod easylogic;
mod files;
mod fixscript;
mod fxscript;
mod limits;
mod programs;
mod protocol;
mod protocol_faults;
mod report;
mod resume;
mod standard_fx;
mod support;
mod tune;
mod tutorial;
#[cfg(windows)]
mod windows;
mod worth;
