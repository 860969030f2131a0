//! Loads a script as the Go runtime does: in one pass, which expands macros and includes, binds
//! names, and gives both the program and all that is wrong with it.

mod builder;
mod commands;
mod directives;
mod expressions;
mod labels;
mod macros;
mod oddities;
mod operations;
mod reports;
mod statements;
mod stream;
mod variables;

use rustc_hash::{FxHashMap, FxHashSet};
use vm::fxscript::Program;

use self::builder::Builder;
pub(super) use self::directives::included_file;
use self::labels::Labels;
use self::macros::Macro;
use self::operations::Term;
use self::reports::Reports;
pub(super) use self::stream::Span;
use self::stream::{Stream, Token};
use self::variables::Variables;
use super::host::{Command, Host};
use super::{codes, sections, settings};
use crate::diagnostics::Finding;
use crate::diagnostics::codes::UNUSED_NAME;
use crate::index::Definition;
use crate::site_map::SiteMap;
use crate::{Access, Db, File, Location};

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Script {
    pub(super) program: Program,
    pub(super) sites: SiteMap<Span>,
    expansions: Vec<Expansion>,
    pub(super) declarations: Vec<Declaration>,
    pub(super) mentions: Vec<Mention>,
    pub(super) findings: Vec<Finding>,
}

#[derive(Debug, PartialEq, Eq)]
struct Expansion {
    call: Span,
    /// For a call that is written outside any macro: the first statements that it comes to.
    lines: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Declaration {
    pub(super) name: String,
    pub(super) definition: Option<Definition>,
    pub(super) meaning: Meaning,
    /// Whether a macro declares it, each time or never, so that it has no one address or value.
    pub(super) is_template: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Meaning {
    Command(Command),
    Identifier { address: i64, initial: i64 },
    Variable { address: i64, length: Option<i64> },
    Def { text: String, value: Option<String>, is_from_host: bool },
    Macro { parameters: Vec<String> },
    Label { index: usize, is_local: bool, full_name: Option<String> },
    Parameter,
}

/// An index into [`Script::declarations`].
pub(super) type DeclarationId = usize;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Mention {
    pub(super) location: Location,
    pub(super) declaration: Option<DeclarationId>,
    pub(super) access: Access,
}

#[salsa::tracked]
pub(super) fn script(db: &dyn Db, root: File) -> Script {
    Script::load(db, root, &FxHashMap::default())
}

impl Script {
    /// Reads other text for the `respelled` tokens, to see what a rename would do.
    pub(super) fn load<'a>(db: &'a dyn Db, root: File, respelled: &'a FxHashMap<Location, &'a str>) -> Self {
        let mut loader = Loader {
            db,
            root,
            host: settings::host(db, root),
            respelled,
            stream: Stream::new(Vec::new(), root, None),
            script: Self::default(),
            builder: Builder::default(),
            reports: Reports::default(),
            declared_at: FxHashMap::default(),
            commands: FxHashMap::default(),
            identifiers: FxHashMap::default(),
            macros: FxHashMap::default(),
            defs: FxHashMap::default(),
            variables: Variables::default(),
            labels: Labels::default(),
            included: FxHashSet::default(),
            depth: 0,
            expanded_tokens: 0,
            is_incomplete: false,
            may_lack_macros: false,
            is_abandoned: false,
            suspects: oddities::Suspects::default(),
        };
        loader.declare_host();
        loader.file(root);
        loader.finish()
    }

    /// The calls of the macros that a span lies in, from the inside out.
    pub(super) fn calls_around(&self, span: Span) -> impl Iterator<Item = Location> {
        let call = |span: &Span| Some(self.expansions[span.expansion?.0].call);
        std::iter::successors(call(&span), call).map(|call| call.location)
    }

    /// What the call of a macro whose name is at `name` comes to.
    pub(super) fn expansion_at(&self, name: Location) -> Option<&[String]> {
        let is_there = |call: Location| call.file == name.file && call.range.start() == name.range.start();
        let found = self.expansions.iter().find(|it| it.call.expansion.is_none() && is_there(it.call.location));
        found.map(|it| &it.lines[..])
    }
}

struct Loader<'a> {
    db: &'a dyn Db,
    root: File,
    host: &'a Host,
    respelled: &'a FxHashMap<Location, &'a str>,
    stream: Stream<'a>,
    script: Script,
    builder: Builder,
    reports: Reports,
    declared_at: FxHashMap<(Location, &'a str), DeclarationId>,
    commands: FxHashMap<&'a str, (DeclarationId, &'a Command)>,
    /// The host's identifiers, with their addresses.
    identifiers: FxHashMap<&'a str, (DeclarationId, i64)>,
    macros: FxHashMap<&'a str, Macro<'a>>,
    defs: FxHashMap<&'a str, (DeclarationId, Term)>,
    variables: Variables<'a>,
    labels: Labels<'a>,
    included: FxHashSet<File>,
    /// How deep the macros and includes are nested here, or the brackets within those.
    depth: u32,
    expanded_tokens: usize,
    /// Whether something could not be read, so that any unknown value or label may be declared there.
    is_incomplete: bool,
    /// Whether something could not be read, so that any unknown macro from here on may be declared there.
    may_lack_macros: bool,
    /// Whether it has grown too large to expand any further.
    is_abandoned: bool,
    suspects: oddities::Suspects,
}

impl<'a> Loader<'a> {
    fn declare_host(&mut self) {
        let (host, declarations) = (self.host, &mut self.script.declarations);
        let mut declare = |name: &str, range, meaning| {
            let definition = host.source.zip(range).map(|(file, name)| Definition { file, name, whole: name });
            declarations.push(Declaration { name: name.into(), definition, meaning, is_template: false });
            declarations.len() - 1
        };
        for it in &host.commands {
            self.commands.insert(&it.name, (declare(&it.name, it.range, Meaning::Command(it.clone())), it));
        }
        for it in &host.identifiers {
            let meaning = Meaning::Identifier { address: it.address, initial: it.initial };
            self.identifiers.insert(&it.name, (declare(&it.name, it.range, meaning), it.address));
        }
        if let Some((file, problem)) = host.source.zip(host.problem.as_ref()) {
            let message = format!("`commands.json` cannot be read: {problem}");
            let start = Span::at(self.root, Default::default());
            self.report(&codes::BAD_COMMANDS_FILE, start, message)
                .relate_in(Location { file, range: Default::default() }, "this is the file");
        }
    }

    /// Each expansion of a macro declares the same thing, as far as an editor is concerned.
    fn declare(&mut self, name: Token<'a>, meaning: Meaning) -> DeclarationId {
        let (declarations, location) = (&mut self.script.declarations, name.span.location);
        let id = *self.declared_at.entry((location, name.text)).or_insert(declarations.len());
        match declarations.get_mut(id) {
            Some(earlier) => earlier.is_template = true,
            None => {
                let definition = Some(sections::definition(self.db, location));
                declarations.push(Declaration { name: name.text.into(), definition, meaning, is_template: false });
            }
        }
        id
    }

    /// Gives its index in [`Script::mentions`].
    fn mention(&mut self, name: Token, declaration: Option<DeclarationId>, access: Access) -> Option<usize> {
        name.is_written.then(|| {
            self.script.mentions.push(Mention { location: name.span.location, declaration, access });
            self.script.mentions.len() - 1
        })
    }

    fn place_of(&self, declaration: DeclarationId) -> Option<Location> {
        self.script.declarations[declaration].definition.map(Definition::location)
    }

    fn finish(mut self) -> Script {
        let entry = self.resolve_labels();
        self.report_unused();
        let initial_values =
            self.host.identifiers.iter().map(|it| (it.address, it.initial)).filter(|&(_, initial)| initial != 0);
        let program = Program {
            exprs: self.builder.exprs,
            commands: self.builder.commands,
            arrays: self.variables.arrays(),
            variables: self.variables.cells(),
            memory: initial_values.collect(),
            entry,
            call_stack: self.host.call_stack,
            operand_stack: self.host.operand_stack,
        };
        let findings = reports::findings(self.reports, &self.script);
        Script { program, sites: self.builder.sites, findings, ..self.script }
    }

    /// Only in the root, since another script may need what an included file declares. The host may call any label.
    fn report_unused(&mut self) {
        let used = FxHashSet::from_iter(self.script.mentions.iter().filter_map(|it| it.declaration));
        // A macro that is never used has its names in no other list.
        let in_macros = FxHashSet::from_iter(self.macros.values().flat_map(Macro::words));
        for (id, it) in self.script.declarations.iter().enumerate() {
            let can_be_unused = matches!(it.meaning, Meaning::Variable { .. } | Meaning::Macro { .. })
                || matches!(it.meaning, Meaning::Def { is_from_host: false, .. });
            if let Some(Definition { file, name, .. }) = it.definition.filter(|it| it.file == self.root)
                && can_be_unused
                && !used.contains(&id)
                && !it.name.starts_with('_')
                && !in_macros.contains(it.name.as_str())
            {
                self.reports.report(&UNUSED_NAME, Span::at(file, name), format!("`{}` is never used", it.name));
            }
        }
    }
}
