//! Finds and checks the word list that a `dictionary` declaration names.

use std::path::PathBuf;
use std::sync::Arc;

use syntax::fx::{SyntaxKind, ast, literal};
use syntax::{AstNode, TextRange};
use vm::fx::{Dictionary, DictionaryError};

use super::{Unit, codes};
use crate::db::Trusted;
use crate::diagnostics::Sink;
use crate::{Db, File, config, paths};

/// For a script on its own: the nearest folder that holds a project, or else its own.
#[salsa::tracked]
pub(crate) fn home_folder(db: &dyn Db, script: File) -> Option<PathBuf> {
    let own = script.folder(db)?;
    Some(own.ancestors().find(|folder| paths::files_in(db, folder, "pxv").next().is_some()).unwrap_or(own).to_owned())
}

/// The path that one or more neighbouring strings spell. `None` if one is not closed.
pub(super) fn name(path: &ast::StringExpr) -> Option<String> {
    let mut bytes = Vec::new();
    for string in path.tokens().filter(|token| token.kind() == SyntaxKind::String) {
        bytes.extend(literal::unescape(literal::body(string.text())?.as_bytes()));
    }
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

/// The error is a whole message.
pub(super) fn find(db: &dyn Db, unit: Unit, name: &str) -> Result<File, String> {
    let folder = unit.project_folder(db).as_ref().or(home_folder(db, unit.file(db)).as_ref());
    let folder = folder.ok_or_else(|| format!("`{name}` is looked for near the script, so save the script first"))?;
    let path = paths::resolve(db, folder, name);
    let real = db.real_path(&path);
    let settings = config::file_for(db, unit.file(db)).and_then(|file| file.folder(db));
    let mut allowed = Trusted::get(db).folders(db).iter().chain([folder]).map(PathBuf::as_path).chain(settings);
    if !allowed.any(|it| real.starts_with(db.real_path(it))) {
        return Err(format!(
            "`{name}` is outside the project and the workspace; `--allow-read FOLDER` lets scripts read there"
        ));
    }
    let file = db.file(&path);
    match file.content(db) {
        Ok(_) => Ok(file),
        Err(reason) => Err(format!("cannot read `{name}` in `{}`: {reason}", paths::file_name(folder))),
    }
}

/// Each dictionary that is found, with the range of its name.
pub(super) fn all(db: &dyn Db, unit: Unit) -> Vec<(TextRange, File)> {
    let nodes = super::parse(db, unit.file(db)).root().descendants();
    let declarations = nodes.filter(|node| node.kind() == SyntaxKind::ContextDeclaration);
    let paths = declarations.filter_map(|declaration| declaration.descendants().find_map(ast::StringExpr::cast));
    paths.filter_map(|path| Some((path.range(), find(db, unit, &name(&path)?).ok()?))).collect()
}

pub(super) fn load(db: &dyn Db, unit: Unit, name: &str, range: TextRange, sink: &mut Sink) -> Option<Arc<Dictionary>> {
    match find(db, unit, name).and_then(|file| parse(db, file).clone()) {
        Ok((words, warning)) => {
            if let Some(warning) = warning {
                sink.report(&codes::DICTIONARY_CONTENTS, range, warning);
            }
            Some(words)
        }
        Err(message) => {
            sink.report(&codes::BAD_DICTIONARY, range, message);
            None
        }
    }
}

#[salsa::tracked]
fn parse(db: &dyn Db, file: File) -> Result<(Arc<Dictionary>, Option<String>), String> {
    let source = file.source(db);
    if source.is_utf16() {
        return Err("the dictionary is UTF-16, which fxv cannot read".into());
    }
    let words = Dictionary::parse(&source.encode(source.text())).map_err(|error| match error {
        DictionaryError::NoCount if source.text().starts_with('\u{feff}') => {
            "the dictionary starts with a byte-order mark, so fxv cannot read its word count".to_owned()
        }
        DictionaryError::NoCount => "the dictionary's first line must be its word count, above 0".to_owned(),
        DictionaryError::NoWords => "the dictionary has a count but no words".to_owned(),
        DictionaryError::TooManyWords => format!("the dictionary has more than {} words", Dictionary::MAX_WORDS),
    })?;
    let beyond_ascii = words.words().filter(|word| !word.is_ascii()).count();
    let warning = if words.words().any(|word| word.ends_with(b"\r")) {
        Some("the dictionary has CRLF line ends, so its words end in CR and are never found".to_owned())
    } else if words.listed() != words.declared() as usize {
        Some(format!("the dictionary says that it has {} words, but has {}", words.declared(), words.listed()))
    } else {
        let subject = crate::text::count(beyond_ascii, "word");
        (beyond_ascii > 0).then(|| format!("the dictionary has {subject} with a byte above 127, which fxv never finds"))
    };
    Ok((Arc::new(words), warning))
}
