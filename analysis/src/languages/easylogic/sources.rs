//! The files of a program, and what is found in them.

use std::path::Path;
use std::sync::LazyLock;

use syntax::TextRange;
use syntax::easylogic::{self as el, FileId, Lexed, Span};

use crate::diagnostics::{Diagnostic, ProgramSink, SourceSpan};
use crate::{Db, File, Location, paths};

/// What is added to the name of an included file that does not exist as it is written.
const ADDED_EXTENSIONS: [&str; 5] = ["", ".i", ".inc", ".p", ".pawn"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    File(File),
    /// The declarations that every program starts with.
    Device,
    /// `#include <string>`.
    Strings,
}

#[salsa::tracked(no_eq)]
pub(super) fn lexed(db: &dyn Db, file: File) -> Lexed {
    el::tokenize(file.text(db))
}

pub(super) const DEVICE: &str = include_str!("device.inc");
pub(super) const STRINGS: &str = include_str!("string.inc");

impl Origin {
    pub(super) fn text(self, db: &dyn Db) -> &str {
        match self {
            Self::File(file) => file.text(db),
            Self::Device => DEVICE,
            Self::Strings => STRINGS,
        }
    }

    pub(super) fn lexed(self, db: &dyn Db) -> &Lexed {
        static BUILT_IN: LazyLock<[Lexed; 2]> = LazyLock::new(|| [DEVICE, STRINGS].map(el::tokenize));
        match self {
            Self::File(file) => lexed(db, file),
            Self::Device => &BUILT_IN[0],
            Self::Strings => &BUILT_IN[1],
        }
    }

    pub(super) fn source(self, db: &dyn Db) -> el::Source<'_> {
        el::Source { text: self.text(db), words: &self.lexed(db).words }
    }

    pub(super) fn file(self) -> Option<File> {
        if let Self::File(file) = self { Some(file) } else { None }
    }

    /// What `#include` in `from` means by `path`, which has its quotes. The file may not exist.
    pub(super) fn included(db: &dyn Db, from: File, path: &str) -> Self {
        if matches!(path, "<string>" | "<string.inc>") {
            return Self::Strings;
        }
        let (folder, path) = (from.folder(db).unwrap_or(Path::new("")), path.trim_matches(['"', '<', '>']).trim());
        let file = |extension| db.file(&paths::resolve(db, folder, &format!("{path}{extension}")));
        Self::File(ADDED_EXTENSIONS.into_iter().map(file).find(|it| it.exists(db)).unwrap_or_else(|| file("")))
    }
}

/// The files of a program, indexed by [`FileId`].
#[derive(Debug, Clone)]
pub(super) struct Origins(pub(super) Vec<Origin>);

/// The file that a program starts with comes right after the device's declarations.
pub(super) const ROOT: FileId = FileId(1);

impl Origins {
    pub(super) fn of(&self, span: Span) -> Origin {
        self.0[span.file.0 as usize]
    }

    pub(super) fn id_of(&self, file: File) -> Option<FileId> {
        self.0.iter().position(|&it| it == Origin::File(file)).map(|at| FileId(at as u32))
    }

    /// `None` within what is built in.
    pub(super) fn locate(&self, span: Span) -> Option<Location> {
        Some(Location { file: self.of(span).file()?, range: span.range })
    }

    pub(super) fn text<'db>(&self, db: &'db dyn Db, span: Span) -> &'db str {
        &self.of(span).text(db)[span.range]
    }

    /// The bytes of a span as they are on disk, whatever the encoding.
    pub(super) fn bytes(&self, db: &dyn Db, span: Span) -> Vec<u8> {
        self.of(span).file().map_or_else(|| self.text(db, span).into(), |file| file.source(db).bytes(span.range))
    }

    pub(super) fn relate(&self, diagnostic: &mut Diagnostic, span: Span, message: &str) {
        self.locate(span).into_iter().for_each(|location| _ = diagnostic.relate_in(location, message));
    }
}

/// The diagnostics in any of a program's files.
pub(super) type Reports = ProgramSink<Span>;

impl SourceSpan for Span {
    fn range(self) -> TextRange {
        self.range
    }
}
