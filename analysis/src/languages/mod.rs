//! The languages. Shared code reaches them only through [`ALL`], which the database is handed.

pub mod easylogic;
pub mod fixscript;
pub mod fx;
pub mod fxscript;
pub mod standard_fx;

use crate::language::Languages;

/// Where two languages share an extension, the one that has to recognise its files comes first.
pub const ALL: Languages = Languages(&[
    fx::LANGUAGE,
    fx::pxv::LANGUAGE,
    standard_fx::LANGUAGE,
    fxscript::LANGUAGE,
    easylogic::LANGUAGE,
    fixscript::LANGUAGE,
]);
