//! The grammar and the typed views of each language.

pub mod easylogic;
pub mod fixscript;
pub mod fx;
pub mod fxscript;
pub mod standard_fx;
