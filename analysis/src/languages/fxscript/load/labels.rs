//! Labels, which alone may be used before they are declared, and so are bound once all is read.

use rustc_hash::FxHashMap;
use syntax::TextEdit;
use vm::fxscript::ExprId;

use super::operations::{Form, Term, Type};
use super::stream::Token;
use super::{DeclarationId, Loader, Meaning, Span};
use crate::diagnostics::codes::{UNDEFINED_NAME, UNREACHABLE_CODE};
use crate::languages::fxscript::{codes, declaring};
use crate::{Access, paths};

/// What `%name` is short for.
#[derive(Clone, Copy)]
pub(super) enum Prefix<'a> {
    Label(&'a str),
    /// The prefix of an expansion or an included file, which no script can spell.
    Unique(usize),
}

/// The number of a unique prefix, or else 0, and the rest of the name.
type Key = (usize, String);

struct Use<'a> {
    key: Key,
    name: Token<'a>,
    is_local: bool,
    /// It has an index, which a label cannot have.
    is_forbidden: bool,
    /// Whether a command jumps to it, so that it can only be meant as a label.
    is_jump_target: bool,
    value: ExprId,
    mention: Option<usize>,
}

pub(super) struct Labels<'a> {
    pub(super) prefix: Prefix<'a>,
    unique_prefixes: usize,
    /// The labels so far, each with the index of the command after it.
    declared: FxHashMap<Key, (DeclarationId, usize)>,
    uses: Vec<Use<'a>>,
    /// Whether the next command can be reached only by a jump to its number.
    follows_jump: bool,
    /// The first of each run of such commands.
    dead_code: Vec<Span>,
    /// Whether a script may jump to where no label is.
    pub(super) has_computed_jump: bool,
}

impl Default for Labels<'_> {
    fn default() -> Self {
        let (unique_prefixes, declared, uses, follows_jump, dead_code, has_computed_jump) = Default::default();
        Self {
            prefix: Prefix::Label("main"),
            unique_prefixes,
            declared,
            uses,
            follows_jump,
            dead_code,
            has_computed_jump,
        }
    }
}

impl<'a> Labels<'a> {
    /// Gives the prefix to put back afterwards.
    pub(super) fn start_scope(&mut self) -> Prefix<'a> {
        self.unique_prefixes += 1;
        std::mem::replace(&mut self.prefix, Prefix::Unique(self.unique_prefixes))
    }

    fn key(&self, name: &str, is_local: bool) -> Key {
        match self.prefix {
            _ if !is_local => (0, name.into()),
            Prefix::Label(prefix) => (0, format!("{prefix}{name}")),
            Prefix::Unique(number) => (number, name.into()),
        }
    }

    pub(super) fn is_declared(&self, name: &str) -> bool {
        self.declared.contains_key(&(0, name.into()))
    }

    pub(super) fn forbid_last(&mut self) {
        self.uses.last_mut().into_iter().for_each(|it| it.is_forbidden = true);
    }

    pub(super) fn note_jump_to(&mut self, label: ExprId) {
        self.uses.iter_mut().rfind(|used| used.value == label).into_iter().for_each(|used| used.is_jump_target = true);
    }

    pub(super) fn use_count(&self) -> usize {
        self.uses.len()
    }

    /// Drops the later uses, after an error that makes it unclear what was meant.
    pub(super) fn forget_uses_from(&mut self, count: usize) {
        self.uses.truncate(count);
    }

    /// `span` is `None` in a macro, whose other expansions may be reached.
    pub(super) fn note_command(&mut self, span: Option<Span>, never_goes_on: bool) {
        self.dead_code.extend(span.filter(|_| self.follows_jump));
        self.follows_jump = never_goes_on && span.is_some() && !self.follows_jump;
    }
}

impl<'a> Loader<'a> {
    pub(super) fn declare_label(&mut self, name: Token<'a>, is_local: bool) {
        let (key, index) = (self.labels.key(name.text, is_local), self.builder.commands.len());
        let full_name = (is_local && key.0 == 0).then(|| key.1.clone());
        let declaration = self.declare(name, Meaning::Label { index, is_local, full_name });
        if let Some((earlier, _)) = self.labels.declared.insert(key, (declaration, index)) {
            let place = self.place_of(earlier).filter(|_| earlier != declaration);
            let message = match place {
                Some(_) => {
                    format!("the label `{}` is declared again, and every jump to it goes to the last", name.text)
                }
                None => {
                    format!("the label `{}` is read more than once, and every jump to it goes to the last", name.text)
                }
            };
            let warning = self.report(&codes::DECLARED_AGAIN, name.span, message);
            if let Some(place) = place {
                warning.relate_in(place, "no jump reaches this one");
            }
        }
        if !is_local {
            self.labels.prefix = Prefix::Label(name.text);
            self.warn_if_hidden(name, self.value_named(name.text));
        }
        self.labels.follows_jump = false;
    }

    pub(super) fn label_value(&mut self, name: Token<'a>, is_local: bool, span: Span) -> Term {
        let (node, mention) = (self.builder.label(span), self.mention(name, None, Access::Read));
        let key = self.labels.key(name.text, is_local);
        self.labels.uses.push(Use {
            key,
            name,
            is_local,
            is_forbidden: false,
            is_jump_target: false,
            value: node.id,
            mention,
        });
        Term { form: Form::Label, mention, ..Term::new(node, Type::Integer, span) }
    }

    /// Gives the index of the command to start with.
    pub(super) fn resolve_labels(&mut self) -> usize {
        for it in std::mem::take(&mut self.labels.uses) {
            match self.labels.declared.get(&it.key).filter(|_| !it.is_forbidden) {
                Some(&(declaration, index)) => {
                    self.builder.set_label(it.value, index);
                    if let Some(at) = it.mention {
                        self.script.mentions[at].declaration = Some(declaration);
                    }
                }
                None if self.is_incomplete => {}
                None if it.is_local => self.report_unknown_local(it.name, &it.key),
                None => self.report_unknown(it.name, !it.is_forbidden && !it.is_jump_target),
            }
        }
        if !self.labels.has_computed_jump {
            for span in std::mem::take(&mut self.labels.dead_code) {
                self.report(&UNREACHABLE_CODE, span, "nothing leads here: the command before never goes on");
            }
        }
        let Some(entry) = self.host.entry.as_ref().filter(|_| !self.is_incomplete) else { return 0 };
        self.labels.declared.get(&(0, entry.clone())).map(|&(_, index)| index).unwrap_or_else(|| {
            let message = format!("there is no label `{entry}`, where `fxscript.entry` in fxlab.toml says to begin");
            self.report(&UNDEFINED_NAME, Span::at(self.root, Default::default()), message);
            0
        })
    }

    fn report_unknown_local(&mut self, name: Token, (scope, full_name): &Key) {
        let prefix = &full_name[..full_name.len() - name.text.len()];
        let place = match (name.span.pasted_at, scope) {
            (Some(_), _) => "in the macro, which is where an argument's local label is sought".into(),
            (None, 0) => format!("under `{prefix}`"),
            (None, _) if name.span.expansion.is_some() => "in the body".into(),
            (None, _) => "before this file's first label".into(),
        };
        let siblings = self
            .labels
            .declared
            .keys()
            .filter(|(other, _)| other == scope)
            .filter_map(|(_, label)| label.strip_prefix(prefix));
        let nearest = self.nearest(name.text, siblings).map(str::to_owned);
        self.report(&UNDEFINED_NAME, name.span, format!("there is no `%{}` {place}", name.text))
            .suggest(nearest.as_deref());
    }

    fn report_unknown(&mut self, name: Token, may_be_a_cell: bool) {
        let word = name.text;
        if let Some(place) = self.value_named(word).and_then(|it| self.place_of(it)) {
            self.report(
                &UNDEFINED_NAME,
                name.span,
                format!("`{word}` is used before it is declared, as only a label may be"),
            )
            .relate_in(place, "it is declared here");
            return;
        }
        let is_known = |part: &str| self.value_named(part).is_some() || part.parse::<u64>().is_ok();
        if word.contains('-') && word.split('-').all(is_known) {
            let spaced = word.replace('-', " - ");
            self.report(&UNDEFINED_NAME, name.span, format!("`{word}` is one name, as names may hold hyphens"))
                .offer(format!("Write `{spaced}`"), [TextEdit::replace(name.span.location.range, spaced)]);
            return;
        }
        let labels = self.labels.declared.keys().filter(|(scope, _)| *scope == 0).map(|(_, label)| label.as_str());
        let values = self.defs.keys().chain(self.identifiers.keys()).copied().chain(self.variables.names());
        let nearest = self.nearest(word, labels.chain(values.map(|it| -> &str { it }))).map(str::to_owned);
        let offers = may_be_a_cell && name.is_written && self.reports.has_room_for_advice();
        let variable = offers.then(|| declaring::variable(self.db, name.span.location, word));
        let identifier = offers.then(|| declaring::identifier(self.db, self.root, self.host, word)).flatten();
        let identifier = identifier.map(|(file, edit)| (paths::file_name(file.path(self.db)), file, edit));
        let error = self.report(&UNDEFINED_NAME, name.span, format!("`{word}` is not declared"));
        error.suggest(nearest.as_deref());
        if let Some(edit) = variable {
            error.offer_too(format!("Declare `{word}` as a variable"), None, edit);
        }
        if let Some((settings, file, edit)) = identifier {
            error.offer_too(format!("Declare `{word}` as the host's identifier, in `{settings}`"), Some(file), edit);
        }
    }
}
