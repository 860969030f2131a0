//! `fxlab expand`.

use std::path::Path;

use analysis::languages::fixscript;
use anyhow::{Result, ensure};
use runner::display;
use runner::language_of;
use vm::Cancel;

use super::Scripts;
use super::{Status, draw, terminal};

pub(super) fn expand(path: &Path, scripts: &Scripts) -> Result<Status> {
    let mut db = scripts.database();
    let file = scripts.named_file(&mut db, path);
    ensure!(
        language_of(&db, file)? == fixscript::LANGUAGE,
        "`{}` is not FixScript, so it has no token processors",
        display::path(path)
    );
    match fixscript::expand(&db, file, Cancel::default()) {
        Ok(text) => terminal::print(&text).map(|()| Status::Success),
        Err(error) => {
            terminal::warn_styled(&draw::diagnostic(&db, file, &error));
            Ok(Status::ScriptAtFault)
        }
    }
}
