//! What each language needs at run time: a host for the shared engine, or an interpreter of its own.

pub mod easylogic;
pub mod fixscript;
pub mod fx;
pub mod fxscript;
pub mod standard_fx;
