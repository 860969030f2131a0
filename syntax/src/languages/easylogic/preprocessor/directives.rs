//! The lines that start with `#`.

use rowan::TextRange;

use super::{Preprocessor, Reader, Token};
use crate::languages::easylogic::SyntaxKind::*;
use crate::languages::easylogic::ast::QuestionKind;
use crate::languages::easylogic::{FileId, Include, Problem, Source, Span};

/// These pragmas change nothing in a program that compiles.
const IGNORED_PRAGMAS: [&str; 10] =
    ["amxlimit", "amxram", "codepage", "deprecated", "library", "overlay", "semicolon", "tabsize", "unused", "warning"];

/// An `#if` whose `#endif` has not come yet.
pub(super) struct Branching {
    pub(super) span: Span,
    has_chosen: bool,
    has_else: bool,
}

impl Preprocessor<'_, '_> {
    pub(super) fn directive(&mut self, hash: Token) {
        let line = Vec::from_iter((0..).map_while(|distance| self.on_line(distance)));
        self.skip(line.len());
        let span = hash.site().cover(line.last().unwrap_or(&hash).site());
        match (self.text(hash.site())[1..].trim_start(), &line[..]) {
            ("define", _) => self.define(span, &line),
            ("undef", &[name]) => self.undefine(name),
            (word @ ("include" | "tryinclude"), &[path]) => self.include(path.site(), word == "tryinclude"),
            (word @ ("if" | "ifdef" | "ifndef"), _) => {
                if let Some(reader) = self.readers.last_mut() {
                    reader.branches.push(Branching { span: hash.site(), has_chosen: false, has_else: false });
                }
                let prefix: &[_] = match word {
                    "ifdef" => &[DefinedKw],
                    "ifndef" => &[Bang, DefinedKw],
                    _ => &[],
                };
                let prefix =
                    prefix.iter().map(|&kind| Token { starts_line: false, ..Token::made_up(kind, hash.site()) });
                self.ask(QuestionKind::If, span, &Vec::from_iter(prefix.chain(line)));
            }
            (word @ ("elseif" | "elif" | "else"), _) => {
                if word == "elif" {
                    self.report(hash.site(), Problem::UnknownDirective);
                }
                self.next_branch(hash.site(), span, (word != "else").then_some(&line[..]));
            }
            ("endif", _) => {
                if self.readers.last_mut().and_then(|reader| reader.branches.pop()).is_none() {
                    self.report(hash.site(), Problem::UnmatchedDirective);
                }
            }
            ("endinput", _) => {
                self.leave_out(|_| false);
                self.readers.pop();
            }
            ("assert", _) => self.ask(QuestionKind::Assert, span, &line),
            ("error", _) => self.report(span, Problem::ErrorDirective),
            ("warning", _) => self.report(span, Problem::WarningDirective),
            ("pragma", [name, rest @ ..]) => match self.text(name.site()) {
                "dynamic" => self.ask(QuestionKind::StackSize, span, rest),
                "ctrlchar" | "rational" => self.report(span, Problem::Unsupported("this `#pragma`")),
                word if IGNORED_PRAGMAS.contains(&word) => {}
                _ => self.report(name.site(), Problem::UnknownPragma),
            },
            ("line" | "file", _) => {}
            ("undef" | "pragma", _) => self.report(span, Problem::Expected("one name after the directive")),
            ("include" | "tryinclude", _) => self.report(span, Problem::Expected("one path after the directive")),
            _ => self.report(hash.site(), Problem::UnknownDirective),
        }
    }

    fn include(&mut self, span: Span, is_optional: bool) {
        if let Some(source) = self.host.include(Include { path: self.text(span), span, is_optional }) {
            self.readers.push(Reader { file: FileId(self.sources.len() as u32), next: 0, branches: Vec::new() });
            self.sources.push(source);
        }
    }

    /// Has the parser read `tokens` as an expression.
    fn ask(&mut self, question: QuestionKind, span: Span, tokens: &[Token]) {
        self.question = question;
        self.pending.push(Token::made_up(QuestionEnd, span.with(TextRange::empty(span.range.end()))));
        self.pending.extend(tokens.iter().rev());
        self.pending.push(Token::made_up(QuestionStart, span));
    }

    /// Says whether the condition of an `#if` or an `#elseif` holds.
    pub(in crate::languages::easylogic) fn answer(&mut self, holds: bool) {
        match self.branching() {
            Some(branching) if holds => branching.has_chosen = true,
            _ => self.leave_out_branch(),
        }
    }

    fn branching(&mut self) -> Option<&mut Branching> {
        self.readers.last_mut()?.branches.last_mut()
    }

    fn next_branch(&mut self, hash: Span, span: Span, condition: Option<&[Token]>) {
        let Some(branching) = self.branching().filter(|it| !it.has_else) else {
            return self.report(hash, Problem::UnmatchedDirective);
        };
        branching.has_else = condition.is_none();
        match condition {
            _ if branching.has_chosen => self.leave_out_branch(),
            Some(condition) => self.ask(QuestionKind::If, span, condition),
            None => branching.has_chosen = true,
        }
    }

    fn leave_out_branch(&mut self) {
        let mut depth = 0u32;
        self.leave_out(|directive| {
            let is_end = depth == 0 && matches!(directive, "else" | "elseif" | "elif" | "endif");
            depth += u32::from(matches!(directive, "if" | "ifdef" | "ifndef"));
            depth = depth.saturating_sub(u32::from(directive == "endif"));
            is_end
        });
    }

    /// Skips to the directive at which it `stops`, or else to the end of the file.
    fn leave_out(&mut self, mut stops: impl FnMut(&str) -> bool) {
        let Some(Reader { file, next, .. }) = self.readers.last_mut() else { return };
        let Source { text, words } = self.sources[file.0 as usize];
        let skipped = words[*next..].iter().take_while(|word| !word.directive(text).is_some_and(&mut stops)).count();
        let range = words[*next..][..skipped].iter().map(|word| word.range).reduce(TextRange::cover);
        *next += skipped;
        self.unit.inactive.extend(range.map(|range| Span { file: *file, range }));
    }
}
