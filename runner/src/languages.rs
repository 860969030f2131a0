//! How a file of each language is run. This is the only place in the crate that lists the languages.

use analysis::language::Language;
use analysis::languages::{easylogic, fixscript, fx, fxscript, standard_fx};
use analysis::program::Runner;
use analysis::{Db, File};

use crate::error::invalid;
use crate::{Error, Result, display};

#[derive(Clone, Copy)]
pub(crate) enum Execution {
    /// A model, a detector or a transform, which is fed a sample.
    Script,
    Project,
    /// The language runs the file itself, and what that prints is the result.
    Program(Runner),
}

const EXECUTIONS: [(Language, Execution); 6] = [
    (fx::LANGUAGE, Execution::Script),
    (fx::pxv::LANGUAGE, Execution::Project),
    (fxscript::LANGUAGE, Execution::Program(fxscript::run)),
    (standard_fx::LANGUAGE, Execution::Program(standard_fx::run)),
    (easylogic::LANGUAGE, Execution::Program(easylogic::run)),
    (fixscript::LANGUAGE, Execution::Program(fixscript::run)),
];

pub(crate) fn execution_of(db: &dyn Db, file: File) -> Result<Execution> {
    let language = language_of(db, file)?;
    let (_, execution) = EXECUTIONS.into_iter().find(|&(listed, _)| listed == language).expect("every language runs");
    Ok(execution)
}

/// The language of a file that the user has named, or why it has none.
pub fn language_of(db: &dyn Db, file: File) -> Result<Language> {
    let path = file.path(db);
    if let Err(reason) = file.content(db) {
        return Err(Error::File { action: "read", path: path.to_owned(), reason: reason.clone() });
    }
    Language::of(db, file).ok_or_else(|| {
        let extensions = db.languages().extensions().join(", .");
        invalid!("`{}` has none of the extensions .{extensions}; `--language` says what it is", display::path(path))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_language_runs() {
        for language in analysis::languages::ALL.iter() {
            assert!(super::EXECUTIONS.iter().any(|&(listed, _)| listed == language), "{language:?}");
        }
    }
}
