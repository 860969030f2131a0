//! The files of a program, and what is found in them.

use std::path::Path;
use std::sync::LazyLock;

use syntax::TextRange;
use syntax::easylogic::{self as el, FileId, Lexed, Span};

use super::settings::Settings;
use crate::diagnostics::{Diagnostic, ProgramSink, SourceSpan};
use crate::{Db, File, Location, paths};

/// What is added to the name of an included file that does not exist as it is written.
const ADDED_EXTENSIONS: [&str; 5] = ["", ".i", ".inc", ".p", ".pawn"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    File(File),
    /// The declarations that every program starts with.
    Device,
    /// The functions that `fxlab.toml` declares for the program that starts with this file.
    Settings(File),
    /// `#include <core>`.
    Core,
    /// `#include <string>`.
    Strings,
}

#[salsa::tracked(no_eq)]
pub(super) fn lexed(db: &dyn Db, file: File) -> Lexed {
    el::tokenize(file.text(db))
}

/// The settings' functions as `native` lines, so that the parser reads them as it does the device's.
#[salsa::tracked]
fn configured_natives(db: &dyn Db, root: File) -> (String, Lexed) {
    let headings = Settings::of(db, root).headings;
    let text =
        String::from_iter(headings.iter().map(|heading| format!("//! Declared in fxlab.toml.\nnative {heading};\n")));
    let lexed = el::tokenize(&text);
    (text, lexed)
}

pub(super) const DEVICE: &str = include_str!("device.inc");
pub(super) const CORE: &str = include_str!("core.inc");
pub(super) const STRINGS: &str = include_str!("string.inc");

/// The `#include` that would declare a function of Pawn's library.
pub(super) fn header_of(db: &dyn Db, name: &str) -> Option<&'static str> {
    let declares = |origin: Origin| {
        let is_heading =
            |pair: &[el::Word]| pair[1].kind == el::SyntaxKind::LParen && &origin.text(db)[pair[0].range] == name;
        origin.lexed(db).words.windows(2).any(is_heading)
    };
    [(Origin::Core, "<core>"), (Origin::Strings, "<string>")]
        .into_iter()
        .find_map(|(origin, header)| declares(origin).then_some(header))
}

impl Origin {
    pub(super) fn text(self, db: &dyn Db) -> &str {
        match self {
            Self::File(file) => file.text(db),
            Self::Device => DEVICE,
            Self::Settings(root) => &configured_natives(db, root).0,
            Self::Core => CORE,
            Self::Strings => STRINGS,
        }
    }

    pub(super) fn lexed(self, db: &dyn Db) -> &Lexed {
        static BUILT_IN: LazyLock<[Lexed; 3]> = LazyLock::new(|| [DEVICE, CORE, STRINGS].map(el::tokenize));
        match self {
            Self::File(file) => lexed(db, file),
            Self::Device => &BUILT_IN[0],
            Self::Settings(root) => &configured_natives(db, root).1,
            Self::Core => &BUILT_IN[1],
            Self::Strings => &BUILT_IN[2],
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
        match path {
            "<core>" | "<core.inc>" => return Self::Core,
            "<string>" | "<string.inc>" => return Self::Strings,
            _ => {}
        }
        let (folder, path) = (from.folder(db).unwrap_or(Path::new("")), path.trim_matches(['"', '<', '>']).trim());
        let file = |extension| db.file(&paths::resolve(db, folder, &format!("{path}{extension}")));
        Self::File(ADDED_EXTENSIONS.into_iter().map(file).find(|it| it.exists(db)).unwrap_or_else(|| file("")))
    }
}

/// The files of a program, indexed by [`FileId`].
#[derive(Debug, Clone)]
pub(super) struct Origins(pub(super) Vec<Origin>);

/// The file that a program starts with comes right after the declarations of the device and the settings.
pub(super) const ROOT: FileId = FileId(2);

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
