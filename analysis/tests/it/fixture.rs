//! A fixture is the text of `a.cfg`, or several files that each start with `//- name`. `$0` is the
//! cursor. The file with the cursor, or else the first, is the one under test.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use fxlab_analysis::diagnostics::{self, Code, Diagnostic, Severity};
use fxlab_analysis::ide::Document;
use fxlab_analysis::languages;
use fxlab_analysis::languages::fx::Role;
use fxlab_analysis::program::{self, Failure, RunContext};
use fxlab_analysis::{Database, Db, File, Location, MemoryFiles, TextEdit, TextRange, TextSize, config, paths};
use vm::Limit;

/// Ends a loop that a random edit has made endless.
const MAX_STEPS: u64 = 3_000_000;

pub(crate) const EXAMPLE: &str = include_str!("../../../examples/text.cfg");

pub(crate) struct Fixture {
    pub(crate) db: Database,
    pub(crate) disk: Arc<MemoryFiles>,
    pub(crate) file: File,
    pub(crate) cursor: TextSize,
}

/// Adds the entry points that a model lacks, with a `main` that creates `components`.
pub(crate) fn model_with(text: &str, components: &str) -> String {
    let lacks = |name: &str| !text.contains(&format!(" {name}("));
    let parts = [
        (lacks("block"), "int block(int info, int reserved) { return 0; }".to_owned()),
        (lacks("update") && lacks("bitupdate"), "int update(int y, int c0, int bpos, int c4) { return 0; }".to_owned()),
        (lacks("main"), format!("int main() {{ {components} return 0; }}")),
    ];
    parts.into_iter().filter(|part| part.0).fold(format!("{text}\n"), |text, part| text + &part.1 + "\n")
}

pub(crate) fn model(text: &str) -> String {
    model_with(text, "vmi(ST, 0, 128, 0, -1, 0);")
}

impl Fixture {
    pub(crate) fn new(text: &str) -> Self {
        let text = if text.starts_with("//- ") { text.to_owned() } else { format!("//- a.cfg\n{text}") };
        let (disk, mut subject) = (Arc::new(MemoryFiles::default()), None);
        for part in text.split("//- ").skip(1) {
            let (name, text) = part.split_once('\n').unwrap();
            let path = Path::new("/w").join(name);
            disk.write(&path, text.replace("$0", ""));
            if subject.is_none() || text.contains("$0") {
                subject = Some((path, text.find("$0").unwrap_or(0)));
            }
        }
        let ((path, cursor), db) = (subject.unwrap(), Database::new(languages::ALL, disk.clone()));
        Self { file: db.file(&path), db, disk, cursor: TextSize::new(cursor as u32) }
    }

    pub(crate) fn text(&self) -> &str {
        self.file.text(&self.db)
    }

    pub(crate) fn role(&self) -> Role {
        Role::of(&self.db, self.file)
    }

    pub(crate) fn document(&self) -> Document<'_> {
        Document::new(&self.db, self.file).unwrap()
    }

    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        diagnostics::of(&self.db, self.file)
    }

    /// Without hints.
    pub(crate) fn codes(&self) -> Vec<&'static str> {
        self.diagnostics().iter().filter(|it| it.severity != Severity::Hint).map(|it| it.code.name).collect()
    }

    pub(crate) fn apply(&mut self, edits: &[TextEdit]) {
        let text = TextEdit::apply(edits, self.text());
        self.db.edit(self.file, &text);
    }

    /// Renames what is at the cursor, in all files.
    pub(crate) fn rename(&mut self, name: &str) -> Result<(), String> {
        for (file, edits) in self.document().rename(self.cursor, name)? {
            let text = TextEdit::apply(&edits, file.text(&self.db));
            self.db.edit(file, &text);
        }
        Ok(())
    }

    /// `file:line: the text there`.
    pub(crate) fn place(&self, Location { file, range }: Location) -> String {
        let (name, line) = (paths::file_name(file.path(&self.db)), file.lines(&self.db).line(range.start()) + 1);
        format!("{name}:{line}: {}", &file.text(&self.db)[range])
    }

    fn runner(&self) -> program::Runner {
        match fxlab_analysis::language::Language::of(&self.db, self.file).unwrap().id() {
            "easylogic" => languages::easylogic::run,
            "fixscript" => languages::fixscript::run,
            "fxscript" => languages::fxscript::run,
            "standard-fx" => languages::standard_fx::run,
            other => panic!("a file in {other} is not a program"),
        }
    }

    /// What a program prints, and then its errors or its fault, each starting with `error: `.
    pub(crate) fn run(&self) -> String {
        let limits = config::of(&self.db, self.file).limits;
        let steps = limits.get(Limit::ProgramSteps).min(MAX_STEPS);
        let options = vm::Options { limits: limits.with(Limit::ProgramSteps, steps), ..vm::Options::default() };
        let mut printed = Vec::new();
        let context = RunContext {
            options: &options,
            console: vm::Console::new(&mut printed, limits),
            sample: &[],
            folders: None,
        };
        let error = |message: &dyn Display, location| format!("error: {message}, at {}\n", self.place(location));
        let ending: String = match program::run(&self.db, self.file, self.runner(), context) {
            Ok(()) => String::new(),
            Err(Failure::Rejected(findings)) => findings
                .iter()
                .map(|it| error(&it.diagnostic.message, Location { file: it.file, range: it.diagnostic.range }))
                .collect(),
            Err(Failure::Stopped(stop)) => {
                let frames = stop.stack.iter().map(|(name, at)| format!("  in {name}, at {}\n", self.place(*at)));
                error(&stop.cause, stop.location) + &String::from_iter(frames)
            }
        };
        String::from_utf8_lossy(&printed).into_owned() + &ending
    }

    /// The first diagnostic with this code, which must be there, drawn on the source.
    pub(crate) fn draw_first(&self, code: &Code) -> String {
        let found = self.diagnostics().iter().find(|it| it.code == code);
        let found = found.unwrap_or_else(|| panic!("no {}:\n{}\n{}", code.name, self.text(), self.drawn()));
        self.annotate([(found.range, format!("{}: {}", code.name, found.message))])
    }

    /// Each range underlined on its first line, with its label.
    pub(crate) fn annotate(&self, marks: impl IntoIterator<Item = (TextRange, String)>) -> String {
        let (text, mut last_line) = (self.text(), None);
        let draw = |(range, label): (TextRange, String)| {
            let start = text[..range.start().into()].rfind('\n').map_or(0, |at| at + 1);
            let line = text[start..].lines().next().unwrap_or_default();
            let column = usize::from(range.start()) - start;
            let carets = "^".repeat(usize::from(range.len()).min(line.len().saturating_sub(column)).max(1));
            let source = if last_line.replace(start) == Some(start) { String::new() } else { format!("{line}\n") };
            format!("{source}{:column$}{carets} {label}", "").trim_end().to_owned() + "\n"
        };
        marks.into_iter().map(draw).collect()
    }

    /// The errors and warnings, drawn on the source.
    pub(crate) fn drawn(&self) -> String {
        let shown = self.diagnostics().iter().filter(|it| it.severity != Severity::Hint);
        self.annotate(shown.map(|it| (it.range, format!("{}[{}]: {}", it.severity.name(), it.code.name, it.message))))
    }
}
