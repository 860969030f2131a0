//! Reads the comments on a declaration, in the manner of Doxygen.

use syntax::easylogic::SyntaxKind::{Comment, Whitespace};
use syntax::easylogic::{Lexed, SyntaxKind};
use syntax::{TextRange, TextSize};

/// Commands about the file or a group, rather than the declaration below.
const FOREIGN_COMMANDS: [&str; 6] = ["file", "defgroup", "addtogroup", "name", "{", "}"];

/// The parts of a documentation comment, as plain text.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Docs {
    pub(super) summary: String,
    pub(super) parameters: Vec<(String, String)>,
    pub(super) result: String,
    pub(super) note: String,
}

impl Docs {
    /// From the comment that ends the line of the declaration at `range`, or else those right above it.
    pub(super) fn of(text: &str, lexed: &Lexed, range: TextRange) -> Self {
        let above = || comments_above(text, &lexed.tokens, range.start());
        let beside = comment_beside(text, &lexed.tokens, range.end());
        let mut docs = Self::default();
        let mut section = Section::Summary;
        for line in beside.map_or_else(above, |it| vec![it]).into_iter().flat_map(lines) {
            section = docs.read(section, line);
        }
        docs
    }

    pub(super) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(super) fn parameter(&self, name: &str) -> &str {
        self.parameters.iter().find(|(parameter, _)| parameter == name).map_or("", |(_, text)| text)
    }

    /// Gives the section that the next line goes on with.
    fn read(&mut self, section: Section, line: &str) -> Section {
        let command = line.strip_prefix(['@', '\\']).map(|rest| rest.split_once([' ', '\t']).unwrap_or((rest, "")));
        let (section, words) = match command.map(|(name, rest)| (name.split('[').next().unwrap_or(name), rest.trim())) {
            Some(("brief" | "details", rest)) => (Section::Summary, rest),
            Some(("return" | "returns" | "retval", rest)) => (Section::Result, rest),
            Some(("note" | "warning" | "attention", rest)) => (Section::Note, rest),
            Some(("param", rest)) => {
                let (name, rest) = rest.split_once([' ', '\t']).unwrap_or((rest, ""));
                self.parameters.push((name.trim_matches(['&', '[', ']', '{', '}']).to_owned(), String::new()));
                (Section::Parameter, rest.trim())
            }
            Some(("ingroup", _)) => return section,
            Some((name, _)) if FOREIGN_COMMANDS.contains(&name) => {
                *self = Self::default();
                return Section::Summary;
            }
            _ => (section, line),
        };
        let text = match (section, self.parameters.last_mut()) {
            (Section::Parameter, Some((_, text))) => text,
            (Section::Result, _) => &mut self.result,
            (Section::Note, _) => &mut self.note,
            _ => &mut self.summary,
        };
        *text += if text.is_empty() || words.is_empty() { "" } else { "\n" };
        *text += words;
        section
    }
}

#[derive(Clone, Copy)]
enum Section {
    Summary,
    Parameter,
    Result,
    Note,
}

fn lines(comment: &str) -> impl Iterator<Item = &str> {
    let body = comment.strip_prefix("/*").map_or(comment, |it| it.trim_end_matches("*/"));
    body.lines().map(|line| line.trim().trim_start_matches(['/', '*', '!']).trim_start_matches('<').trim())
}

fn comment_beside<'t>(text: &'t str, tokens: &[(SyntaxKind, TextRange)], end: TextSize) -> Option<&'t str> {
    use SyntaxKind::{Comma, Continuation, Semicolon};
    let mut after = tokens[tokens.partition_point(|(_, range)| range.start() < end)..].iter();
    let is_filler = |kind, range: TextRange| {
        matches!(kind, Whitespace | Comma | Semicolon | Continuation) && !text[range].contains('\n')
    };
    after
        .find(|&&(kind, range)| !is_filler(kind, range))
        .filter(|&&(kind, _)| kind == Comment)
        .map(|&(_, range)| &text[range])
}

/// The comments right above `start` that have lines of their own, with no blank line between them.
fn comments_above<'t>(text: &'t str, tokens: &[(SyntaxKind, TextRange)], start: TextSize) -> Vec<&'t str> {
    let (mut before, mut comments) =
        (&tokens[..tokens.partition_point(|(_, range)| range.start() < start)], Vec::new());
    while let [rest @ .., (Comment, comment), (Whitespace, gap)] = before
        && text[*gap].matches('\n').count() == 1
        && rest
            .last()
            .is_none_or(|&(kind, range)| kind == Whitespace && (text[range].contains('\n') || rest.len() == 1))
    {
        comments.push(&text[*comment]);
        before = rest;
    }
    comments.reverse();
    comments
}
