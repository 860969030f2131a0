//! Tests of checks and editor features, on fixtures in memory.

mod codes;
mod diagnostics;
mod engines;
mod fixture;
mod format;
mod generator;
mod incremental;
mod navigation;
mod projects;
mod properties;
mod tuning;
mod wiring;
