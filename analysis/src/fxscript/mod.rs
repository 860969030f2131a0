//! FXScript.

pub(crate) const LANGUAGE: Option<crate::language::Language> = None;
