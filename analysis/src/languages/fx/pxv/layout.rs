//! Sorts a project's lines into streams and types.

use syntax::fx::pxv::ast;
use syntax::{AstNode, TextEdit, TextRange, TextSize};

use super::codes;
use crate::diagnostics::Sink;
use crate::languages::fx::Role;
use crate::text::{Source, line_at};
use crate::{Db, File, paths, suggest};

/// The size of fxv's buffer for a line, less its line end and a NUL.
const MAX_LINE_BYTES: usize = 254;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Keyword {
    Stream,
    Type,
    Script(Role),
    Compress,
}

impl Keyword {
    pub(super) const ALL: [(&str, Keyword); 7] = [
        ("stream", Self::Stream),
        ("model", Self::Script(Role::Model)),
        ("type", Self::Type),
        ("detect", Self::Script(Role::Detector)),
        ("encode", Self::Script(Role::Encoder)),
        ("decode", Self::Script(Role::Decoder)),
        ("compress", Self::Compress),
    ];

    pub(super) fn named(word: &str) -> Option<Self> {
        Self::ALL.iter().find(|(name, _)| *name == word).map(|&(_, keyword)| keyword)
    }

    pub(super) fn name(self) -> &'static str {
        Self::ALL.iter().find(|(_, keyword)| *keyword == self).map_or("", |(name, _)| name)
    }

    /// The keyword of the section that it belongs in.
    fn section(self) -> Self {
        if matches!(self, Self::Stream | Self::Script(Role::Model)) { Self::Stream } else { Self::Type }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Line {
    pub(super) keyword: Keyword,
    pub(super) range: TextRange,
    pub(super) value_range: TextRange,
    pub(super) value: Value,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Value {
    Number(i32),
    Script(File),
    /// The line has -1 in place of a path.
    NoScript,
    Invalid,
}

/// A `stream` or `type` line, with the lines that belong to it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Section {
    pub(super) head: Line,
    pub(super) lines: Vec<Line>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Layout {
    pub(super) streams: Vec<Section>,
    pub(super) types: Vec<Section>,
    pub(super) diagnostics: Sink,
}

impl Line {
    pub(super) fn number(&self) -> Option<i32> {
        if let Value::Number(number) = self.value { Some(number) } else { None }
    }

    pub(super) fn script(&self) -> Option<(Role, File)> {
        if let (Keyword::Script(role), Value::Script(file)) = (self.keyword, self.value) {
            Some((role, file))
        } else {
            None
        }
    }
}

impl Section {
    pub(super) fn line(&self, keyword: Keyword) -> Option<&Line> {
        self.lines.iter().find(|line| line.keyword == keyword)
    }

    pub(super) fn script(&self, role: Role) -> Option<File> {
        Some(self.line(Keyword::Script(role))?.script()?.1)
    }

    pub(super) fn stream(&self) -> Option<i32> {
        self.line(Keyword::Compress)?.number()
    }
}

impl Layout {
    pub(super) fn lines(&self) -> impl Iterator<Item = &Line> {
        self.streams.iter().chain(&self.types).flat_map(|section| [&section.head].into_iter().chain(&section.lines))
    }

    pub(super) fn stream(&self, number: i32) -> Option<&Section> {
        self.streams.iter().find(|stream| stream.head.number() == Some(number))
    }

    pub(super) fn read(db: &dyn Db, file: File) -> Self {
        let mut layout = Self::default();
        let root = ast::SourceFile::cast(super::parse(db, file).root());
        for line in root.iter().flat_map(ast::SourceFile::lines) {
            if let Some(line) = read_line(db, file, &line, &mut layout.diagnostics) {
                layout.add(line);
            }
        }
        check_line_lengths(file.source(db), &mut layout.diagnostics);
        check_last_line(file.text(db), &mut layout.diagnostics);
        layout
    }

    fn add(&mut self, line: Line) {
        let (name, section) = (line.keyword.name(), line.keyword.section());
        let sections = if section == Keyword::Stream { &mut self.streams } else { &mut self.types };
        match sections.last_mut() {
            _ if line.keyword == section => sections.push(Section { head: line, lines: Vec::new() }),
            None => {
                let message = format!("`{name}` belongs after a `{}` line", section.name());
                self.diagnostics.report(&codes::BAD_LINE, line.range, message);
            }
            Some(last) => match last.line(line.keyword) {
                None => last.lines.push(line),
                Some(first) => {
                    let message = format!("this {} has a `{name}` line already", section.name());
                    self.diagnostics.report(&codes::BAD_LINE, line.range, message).relate(first.range, "here");
                }
            },
        }
    }
}

fn read_line(db: &dyn Db, file: File, line: &ast::Line, sink: &mut Sink) -> Option<Line> {
    let (word, text) = (line.keyword(), file.text(db));
    let Some(keyword) = Keyword::named(word.text()) else {
        let message = format!("`{}` is not a keyword, so fxv skips this line", word.text());
        let problem = sink.report(&codes::UNKNOWN_KEYWORD, word.text_range(), message);
        if let Some(nearest) = suggest::nearest(word.text(), Keyword::ALL.map(|(name, _)| name)) {
            problem.message += &format!("; did you mean `{nearest}`?");
            problem.offer_text(nearest);
        }
        return None;
    };
    if &text[..word.text_range().start().into()] == "\u{feff}" {
        let message = "a byte-order mark comes before this keyword, so fxv skips the line";
        sink.report(&codes::BYTE_ORDER_MARK, word.text_range(), message);
    }
    let indentation = TextRange::new(line_at(text, word.text_range().start()).start(), word.text_range().start());
    if text[indentation].contains('\t') {
        let message =
            format!("a tab comes before `{}`, so fxv does not know the keyword and skips the line", word.text());
        let spaces = TextEdit::replace(indentation, text[indentation].replace('\t', "    "));
        sink.report(&codes::TAB_SEPARATOR, line.range(), message).offer("Indent with spaces", [spaces]);
    }
    let Some(written) = line.value() else {
        sink.report(&codes::BAD_LINE, line.range(), format!("`{}` lacks its value", word.text()));
        return Some(Line {
            keyword,
            range: line.range(),
            value_range: TextRange::empty(line.range().end()),
            value: Value::Invalid,
        });
    };
    let value_range = written.text_range();
    let gap = TextRange::new(word.text_range().end(), value_range.start());
    if text[gap].starts_with('\t') {
        let message = format!("a tab follows `{}`, so fxv does not know the keyword", word.text());
        sink.report(&codes::TAB_SEPARATOR, line.range(), message).offer("Write a space", [TextEdit::replace(gap, " ")]);
    }
    let value = match keyword {
        Keyword::Script(role) => script(db, file, role, written.text(), value_range, sink),
        _ => leading_number(written.text()).map(Value::Number).unwrap_or_else(|| {
            sink.report(&codes::BAD_LINE, value_range, format!("`{}` takes a whole number", word.text()));
            Value::Invalid
        }),
    };
    Some(Line { keyword, range: line.range(), value_range, value })
}

/// A number ends at its last digit, whatever follows.
fn leading_number(word: &str) -> Option<i32> {
    let after = word.strip_prefix(['-', '+']).unwrap_or(word).trim_start_matches(|it: char| it.is_ascii_digit());
    word[..word.len() - after.len()].parse().ok()
}

fn script(db: &dyn Db, project: File, role: Role, path: &str, range: TextRange, sink: &mut Sink) -> Value {
    if role != Role::Model && path == "-1" {
        return Value::NoScript;
    }
    let rest = &project.text(db)[range.end().into()..];
    if role == Role::Model && rest.starts_with("//") {
        let message = "a model's path runs to the next space, so fxv takes this comment for a part of it";
        sink.report(&codes::BAD_LINE, range, message).offer("Add a space", [TextEdit::insert(range.end(), " ")]);
    }
    if role != Role::Model && path.contains('/') {
        let message = "fxv cuts this path at its first `/`; write backslashes";
        sink.report(&codes::FORWARD_SLASH, range, message).offer_text(&path.replace('/', "\\"));
    }
    match project.folder(db) {
        Some(folder) => Value::Script(db.file(&paths::resolve(db, folder, path))),
        None => {
            sink.report(&codes::MISSING_FILE, range, "scripts are looked for near the project, so save it first");
            Value::Invalid
        }
    }
}

fn check_line_lengths(source: &Source, sink: &mut Sink) {
    let mut start = 0;
    for line in source.text().split_inclusive('\n') {
        let range = line_at(source.text(), crate::text::range(start, start).start());
        if line.len() > MAX_LINE_BYTES && source.bytes(range).len() > MAX_LINE_BYTES {
            sink.report(&codes::BAD_LINE, range, format!("fxv reads lines of {MAX_LINE_BYTES} bytes at most"));
        }
        start += line.len();
    }
}

fn check_last_line(text: &str, sink: &mut Sink) {
    let last = line_at(text, TextSize::of(text));
    if !last.is_empty() && text[last].bytes().all(|byte| byte == b' ') {
        sink.report(&codes::BAD_LINE, last, "fxv stops on a last line that has only spaces and no line end")
            .offer("Remove the spaces", [TextEdit::delete(last)]);
    }
}
