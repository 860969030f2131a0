//! What hover and completion say about a name.

use syntax::easylogic::Span;
use syntax::easylogic::ast::MacroId;
use vm::easylogic::variables::{self, SystemVariable};

use crate::ide::Description;
use crate::index::SymbolId;
use crate::languages::easylogic::compile::View;
use crate::languages::easylogic::doxygen::Docs;
use crate::languages::easylogic::index::{Entity, macro_values};
use crate::languages::easylogic::model::{Def, DefId, DefKind, Function};
use crate::languages::easylogic::shape::Shape;
use crate::text::{count, escape_markdown};

/// A longer signature is cut short.
const MAX_SIGNATURE_LENGTH: usize = 240;

fn paragraphs(parts: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join("\n\n")
}

fn value(value: i32) -> String {
    if (0..10).contains(&value) {
        format!("Its value is {value}.")
    } else {
        format!("Its value is {value}, or {value:#X}.")
    }
}

fn size(shape: &Shape) -> String {
    match (shape.length, shape.row()) {
        (None, _) => "Its size is not known here.".into(),
        (Some(rows), Some(_)) => format!("{}.", count(rows, "row")),
        (Some(cells), None) if shape.is_packed => {
            format!("{}, packed in {}.", count(4 * u64::from(cells), "byte"), count(cells, "cell"))
        }
        (Some(cells), None) => format!("{}.", count(cells, "cell")),
    }
}

pub(super) fn system_variable(variable: &SystemVariable) -> String {
    let tag = variable.tag.map(|tag| format!(" `TagWriteValue({tag:#04X}, …)` sets it."));
    format!("{}{}", variable.meaning, tag.unwrap_or_default())
}

impl View<'_> {
    pub(in crate::languages::easylogic) fn describe(self, symbol: SymbolId) -> Description {
        match self.entity(symbol) {
            Some(Entity::Def(def)) => self.describe_def(def),
            Some(Entity::Macro(id)) => self.describe_macro(id),
            None => Description::default(),
        }
    }

    /// The code at `span` on one line, without comments.
    pub(super) fn spelling(self, span: Span) -> String {
        let origin = self.origins.of(span);
        let (text, words) = (origin.text(self.db), &origin.lexed(self.db).words);
        let (mut line, mut end) = (String::new(), span.range.start());
        let from = words.partition_point(|word| word.range.start() < span.range.start());
        for word in words[from..].iter().take_while(|word| word.range.end() <= span.range.end()) {
            if line.len() > MAX_SIGNATURE_LENGTH {
                return line + " …";
            }
            let is_tight =
                word.range.start() == end || line.ends_with(['(', '[']) || matches!(&text[word.range], ")" | "]");
            line += if is_tight { "" } else { " " };
            line += &text[word.range];
            end = word.range.end();
        }
        line
    }

    /// The comments on a declaration, as Markdown. A user's are escaped, since only the built-in ones are Markdown.
    fn docs(self, span: Span) -> Docs {
        let origin = self.origins.of(span);
        let mut docs = Docs::of(origin.text(self.db), origin.lexed(self.db), span.range);
        if origin.file().is_some() {
            let parameters = docs.parameters.iter_mut().map(|(_, text)| text);
            parameters
                .chain([&mut docs.summary, &mut docs.result, &mut docs.note])
                .for_each(|it| *it = escape_markdown(it));
        }
        docs
    }

    /// The comments on a prototype, where libraries have them, or else those on the definition.
    pub(super) fn function_docs(self, function: &Function) -> Docs {
        let headings =
            function.prototypes.iter().chain(&function.definition).map(|&id| self.docs(self.unit[id].heading));
        headings.into_iter().find(|docs| !docs.is_empty()).unwrap_or_default()
    }

    fn describe_def(self, id: DefId) -> Description {
        let def = &self.model[id];
        let (name, span) = (&self.unit.names[def.name.name], self.span_of(def));
        let (signature, parts) = match &def.kind {
            DefKind::Function(function) => return self.describe_function(function),
            DefKind::Alias(other) => return self.describe_def(*other),
            DefKind::Constant(_, known) => {
                (self.spelling(span), [self.comment(def), known.map(value).unwrap_or_default()])
            }
            DefKind::Variable(it) => {
                (self.spelling(span), [self.comment(def), it.ty.shape().map(|it| size(it)).unwrap_or_default()])
            }
            DefKind::Field(shape) => {
                let tag = def.tag.map(|tag| format!("{}:", &self.unit.names[tag])).unwrap_or_default();
                (format!("{tag}.{name}"), [self.field_comment(def), shape.as_deref().map(size).unwrap_or_default()])
            }
            DefKind::Label => (format!("{name}:"), Default::default()),
            DefKind::Device(_) => {
                let own = || {
                    "A variable of the algorithm. A run takes it from `[easylogic.vars]` in fxlab.toml, or else starts it at 0.".into()
                };
                (name.to_owned(), [variables::system_named(name).map_or_else(own, system_variable), String::new()])
            }
        };
        Description { signature, documentation: paragraphs(parts) }
    }

    fn comment(self, def: &Def) -> String {
        let id = def.variable().map(|it| it.id);
        let owner = def.owner.and_then(|owner| self.model[owner].function());
        match owner.filter(|it| id.is_some_and(|id| self.unit[it.heading()].parameters.contains(&id))) {
            Some(function) => self.function_docs(function).parameter(&self.unit.names[def.name.name]).to_owned(),
            None => self.docs(self.span_of(def)).summary,
        }
    }

    /// The comment at the end of its line, if it has one to itself.
    fn field_comment(self, def: &Def) -> String {
        let span = def.name.spelled;
        let words = &self.origins.of(span).lexed(self.db).words;
        let line = crate::text::line_at(self.origins.of(span).text(self.db), span.range.start());
        let rest = words[words.partition_point(|it| it.range.start() < span.range.start())..].iter();
        let rest = Vec::from_iter(rest.take_while(|word| word.range.end() <= line.end()));
        let is_last = rest.iter().all(|word| word.kind != syntax::easylogic::SyntaxKind::Dot);
        rest.last()
            .filter(|_| is_last)
            .map(|last| self.docs(span.with(span.range.cover(last.range))).summary)
            .unwrap_or_default()
    }

    fn describe_function(self, function: &Function) -> Description {
        let Docs { summary, parameters, result, note } = self.function_docs(function);
        let parameters = parameters.iter().map(|(name, text)| format!("- `{}`: {text}", name.replace('`', "")));
        let result = if result.is_empty() { result } else { format!("Result: {result}") };
        let heading = self.spelling(self.unit[function.heading()].heading);
        Description {
            signature: heading.trim_start_matches("native ").to_owned(),
            documentation: paragraphs([summary, Vec::from_iter(parameters).join("\n"), result, note]),
        }
    }

    pub(super) fn describe_macro(self, id: MacroId) -> Description {
        let span = self.unit[id].span;
        let (signature, known) = (self.spelling(span), macro_values(self.db, self.file).get(&id).copied().flatten());
        let known = known.filter(|known| signature.split(' ').skip(2).ne([known.to_string().as_str()]));
        Description {
            signature,
            documentation: paragraphs([self.docs(span).summary, known.map(value).unwrap_or_default()]),
        }
    }
}
