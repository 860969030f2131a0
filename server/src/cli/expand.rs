//! `fxlab expand`.

use std::path::Path;

use analysis::fixscript;
use analysis::language::Language;
use anyhow::{Result, ensure};
use vm::Cancel;

use super::arguments::Scripts;
use super::{Status, draw, terminal};
use crate::run::language_of;
use crate::words;

pub(super) fn expand(path: &Path, scripts: &Scripts) -> Result<Status> {
    let mut db = scripts.database();
    let file = scripts.named_file(&mut db, path);
    ensure!(
        language_of(&db, file)? == Language::FIXSCRIPT,
        "`{}` is not FixScript, so it has no token processors",
        words::path(path)
    );
    match fixscript::expand(&db, file, Cancel::default()) {
        Ok(text) => terminal::print(&text).map(|()| Status::Success),
        Err(error) => {
            terminal::warn_styled(&draw::diagnostic(&db, file, &error));
            Ok(Status::ScriptAtFault)
        }
    }
}
