//! Tests of checks and editor features, on fixtures in memory.

mod codes;
mod diagnostics;
mod drive_claims;
mod drives;
mod easylogic;
mod engines;
mod fixscript;
mod fixture;
mod format;
mod fxscript;
mod generator;
mod incremental;
mod language;
mod navigation;
mod projects;
mod properties;
mod standard_fx;
mod tail;
mod tuning;
mod wiring;
