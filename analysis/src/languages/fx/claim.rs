//! Tells FX from other tools' files, and one role from another, by what a file says.

use std::path::Path;

use rustc_hash::FxHashSet;
use syntax::Kind;
use syntax::fx::SyntaxKind;

use super::Role;
use super::role::ENTRY_POINTS;
use crate::languages::fx::pxv;
use crate::{Db, File, paths};

/// The first part of a file is enough to tell, and spares a huge file of another kind.
const SNIFFED_BYTES: usize = 1 << 20;
const FOREIGN_NAMES: [&str; 1] = ["setup.cfg"];

impl Role {
    /// By its extension, or, as for a buffer that was never saved, by its functions.
    pub fn of(db: &dyn Db, file: File) -> Self {
        Self::of_path(file.path(db)).or_else(|| evidence(db, file).role).unwrap_or(Self::Model)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Evidence {
    role: Option<Role>,
    uses_components: bool,
    has_main: bool,
    is_blank: bool,
}

#[salsa::tracked(returns(copy))]
fn evidence(db: &dyn Db, file: File) -> Evidence {
    let text = file.text(db);
    let text = &text[..text.floor_char_boundary(SNIFFED_BYTES)];
    let mut tokens = syntax::fx::tokenize(text);
    tokens.retain(|(kind, _)| !kind.is_trivia());
    let (mut called, mut defined) = (FxHashSet::default(), FxHashSet::default());
    for window in tokens.windows(3) {
        if let [(before, _), (SyntaxKind::Ident, name), (SyntaxKind::LParen, _)] = *window {
            if before.is_type() { &mut defined } else { &mut called }.insert(&text[name]);
        }
    }
    Evidence {
        role: ENTRY_POINTS.iter().filter(|it| defined.contains(it.name)).find_map(|it| it.role),
        uses_components: called.contains("vmi") || called.contains("vmx"),
        has_main: defined.contains("main"),
        is_blank: text.trim_start_matches('\u{feff}').trim().is_empty(),
    }
}

pub(super) fn is_fx(db: &dyn Db, file: File) -> bool {
    if FOREIGN_NAMES.contains(&paths::file_name(file.path(db)).to_lowercase().as_str()) {
        return false;
    }
    let has_company = |folder| scripts_in(db, folder).any(|other| speaks_fx(db, other));
    speaks_fx(db, file)
        || !pxv::projects_naming(db, file).is_empty()
        || (evidence(db, file).is_blank && file.folder(db).is_some_and(has_company))
}

fn speaks_fx(db: &dyn Db, file: File) -> bool {
    let it = evidence(db, file);
    it.uses_components || it.has_main || it.role.is_some() || paths::extension(file.path(db)) == "pxv"
}

fn scripts_in<'a>(db: &'a dyn Db, folder: &'a Path) -> impl Iterator<Item = File> {
    ["pxv"].into_iter().chain(Role::EXTENSIONS).flat_map(move |extension| paths::files_in(db, folder, extension))
}
