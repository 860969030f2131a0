//! Reads files, `@include` and `@def`.

use syntax::TextSize;
use syntax::fxscript::{SyntaxKind, is_name, tokenize};

use super::stream::{Stream, Token};
use super::{Loader, Span};
use crate::diagnostics::codes::{MISSING_PART, SYNTAX_ERROR};
use crate::languages::fxscript::{codes, is_test, parse};
use crate::text::line_at;
use crate::{Db, File, diagnostics};

/// What the Go runtime's tests answer to every key.
const TEST_ANSWER: &str = "\"hello world!\"";

pub(crate) fn included_file(db: &dyn Db, includer: File, written: &str) -> Option<File> {
    let path = written.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(written);
    Some(db.file(&includer.folder(db)?.join(path.trim_start_matches('/'))))
}

/// By a custom of FXScript's users, the comment above a `@def` starts with the name that the host gives.
fn name_above(text: &str, directive: TextSize) -> Option<&str> {
    let above = line_at(text, line_at(text, directive).start().checked_sub(1.into())?).start();
    text[line_at(text, above)].trim().strip_prefix('#')?.split_whitespace().next().filter(|word| is_name(word))
}

impl<'a> Loader<'a> {
    pub(super) fn file(&mut self, file: File) {
        let parse = parse(self.db, file);
        for error in parse.errors() {
            self.report(&SYNTAX_ERROR, Span::at(file, error.range), "this macro has no `endmacro`");
        }
        let respell =
            |token: Token<'a>| Token { text: self.respelled.get(&token.span.location).unwrap_or(&token.text), ..token };
        let tokens = Token::all(file, file.text(self.db), parse.tokens()).map(respell).collect();
        self.statements(Stream::new(tokens, file, None));
    }

    pub(super) fn directive(&mut self) -> Option<()> {
        let word = self.stream.next()?;
        match (word.text, self.stream.eat(SyntaxKind::DirectiveText)) {
            ("@include", Some(path)) => self.include(path),
            ("@def", Some(key)) => self.ask_host(key),
            ("@include", None) => return self.expected("a path"),
            ("@def", None) => return self.expected("a key"),
            _ => {
                let retired = (word.text == "@const").then_some("@def");
                let nearest = retired.or_else(|| self.nearest(word.text, ["@include", "@def"]));
                self.report(&codes::IGNORED_TEXT, word.span, "this directive is unknown, and does nothing")
                    .suggest(nearest);
            }
        }
        Some(())
    }

    fn include(&mut self, path: Token) {
        let (db, file) = (self.db, included_file(self.db, path.span.location.file, path.text));
        let problem = match file.map(|file| (file, file.content(db))) {
            None => "this file has never been saved, so it has no folder".into(),
            Some((_, Err(reason))) => reason.clone(),
            Some((file, Ok(_))) => match diagnostics::refusal(db, file) {
                Some(refusal) => refusal.message,
                None if self.included.insert(file) => return self.nest(path.span, |loader| loader.file(file)),
                None => return,
            },
        };
        self.report(&MISSING_PART, path.span, format!("`{}` cannot be read: {problem}", path.text));
        (self.is_incomplete, self.may_lack_macros) = (true, true);
    }

    fn ask_host(&mut self, key: Token<'a>) {
        let file = key.span.location.file;
        let supplied = |text: &'a str| {
            Token::all(file, text, tokenize(text, false)).map(move |token| Token {
                span: key.span,
                slot: key.slot,
                is_written: false,
                ..token
            })
        };
        let tokens = match self.host.answers.iter().rfind(|(asked, _)| asked == key.text) {
            Some((_, answer)) => supplied(answer).collect(),
            None if is_test(self.db, self.root) => supplied(key.text).chain(supplied(TEST_ANSWER)).collect(),
            None => return self.report_unanswered(key),
        };
        let answer = Stream::new(tokens, file, self.stream.expansion);
        let outer = std::mem::replace(&mut self.stream, answer);
        let is_whole =
            self.stream.current() == SyntaxKind::Name && self.def().is_some() && self.stream.current().ends_line();
        let answer = Token::spell(&std::mem::replace(&mut self.stream, outer).tokens);
        if !is_whole {
            self.report(&SYNTAX_ERROR, key.span, format!("the host's answer, `{answer}`, is not a name and a value"));
        }
    }

    fn report_unanswered(&mut self, key: Token<'a>) {
        let name = name_above(key.span.location.file.text(self.db), key.span.location.range.start());
        let nearest = self.nearest(key.text, self.host.answers.iter().map(|(asked, _)| asked.as_str()));
        let example = format!("\"{}\" = \"{} 0\"", key.text, name.unwrap_or("NAME"));
        let message =
            format!("the host has no answer to this key, such as `{example}` under `[fxscript.defs]` in fxlab.toml");
        self.report(&codes::UNANSWERED_KEY, key.span, message).suggest(nearest);
        match name {
            Some(text) => self.bind(Token { text, is_written: false, ..key }, String::new(), None),
            None => self.is_incomplete = true,
        }
    }
}
