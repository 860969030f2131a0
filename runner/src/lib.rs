//! Runs scripts on samples, and tunes and reports on them. It knows no terminal and no protocol.

pub mod disk;
pub mod display;
pub mod report;
pub mod run;
pub mod threads;
pub mod tune;
pub mod walk;
