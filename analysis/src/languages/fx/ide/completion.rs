//! Completion that knows the file's role, and the argument that is being typed.

use syntax::fx::SyntaxKind;
use syntax::{Kind as _, TextSize};
use vm::fx::spec::{Kind, Meaning};
use vm::fx::{Builtin, Entry, Plan};

use super::call_site::CallSite;
use super::{Script, component, holds};
use crate::SymbolKind;
use crate::ide::{Completion, CompletionKind, Completions};
use crate::languages::fx::hir::Def;
use crate::languages::fx::role::EntryPoint;
use crate::languages::fx::{Role, builtins, manual};

const TOP_LEVEL_WORDS: [&str; 10] =
    ["int", "short", "char", "void", "enum", "distance", "column", "table", "record", "dictionary"];
const BODY_WORDS: [&str; 9] = ["if", "else", "for", "while", "return", "int", "short", "char", "sizeof"];

impl Script<'_> {
    pub(in crate::languages::fx) fn completions(self, offset: TextSize) -> Completions {
        let before = self.parse.tokens().take_while(|(_, range)| range.start() < offset);
        let mut before: Vec<_> = before.filter(|(kind, _)| !kind.is_trivia()).collect();
        before.pop_if(|(kind, range)| offset <= range.end() && (*kind == SyntaxKind::Ident || kind.is_keyword()));
        let previous = before.last().map(|&(kind, _)| kind);
        let braces = |brace| before.iter().filter(|&&(kind, _)| kind == brace).count();
        let is_top_level = braces(SyntaxKind::LBrace) <= braces(SyntaxKind::RBrace);
        let only = |items| Completions { items, ..Completions::default() };
        let with_symbols = |mut items: Vec<_>| {
            items.extend(self.calls(offset).into_iter().filter(|_| !is_top_level));
            Completions { items, wants_symbols: true, ..Completions::default() }
        };
        match (previous, self.call_site(offset)) {
            // A new name is being made up.
            (Some(kind), _) if kind.is_type() => only(Vec::new()),
            (None | Some(SyntaxKind::Semicolon | SyntaxKind::RBrace), _) if is_top_level => {
                only(self.module.missing_entry_points().map(snippet).chain(keywords(&TOP_LEVEL_WORDS)).collect())
            }
            (_, Some(site)) if !is_top_level => with_symbols(self.arguments(&site, offset).unwrap_or_default()),
            _ if is_top_level => with_symbols(Vec::new()),
            _ => with_symbols(keywords(&BODY_WORDS).collect()),
        }
    }

    /// A call of each function, with its parameters as placeholders, unless the arguments are there already.
    fn calls(self, offset: TextSize) -> Vec<Completion> {
        let after_word =
            self.text[offset.into()..].trim_start_matches(|it: char| it.is_ascii_alphanumeric() || it == '_');
        if after_word.trim_start_matches(' ').starts_with('(') {
            return Vec::new();
        }
        let module = self.module;
        let own = module.functions.iter().map(|function| {
            let parameters = function.locals[..function.parameters].iter().map(|&parameter| module.name(parameter));
            call(module.name(function.symbol), parameters)
        });
        let built_in = builtins::FUNCTIONS.iter().map(|function| {
            call(function.name, function.parameters.iter().map(|&(name, _)| name).filter(|&name| name != "..."))
        });
        own.chain(built_in).collect()
    }

    fn arguments(self, site: &CallSite, offset: TextSize) -> Option<Vec<Completion>> {
        let Def::Native(builtin) = self.module[site.callee] else { return None };
        let wiring = self.wiring();
        let made = wiring.iter().flat_map(|it| &it.plan.components);
        Some(match (builtin, site.active) {
            _ if !site.is_at_start => return None,
            (Builtin::Vmi, 0) => Kind::ALL.iter().map(kind).collect(),
            (Builtin::Vmx, 0) => {
                let mut kinds: Vec<_> = Kind::ALL.iter().filter(|it| it.spec().drive.is_some()).collect();
                kinds.sort_by_key(|kind| !made.clone().any(|it| it.kind == **kind));
                kinds.into_iter().map(kind).collect()
            }
            (Builtin::Vmx, 1) => {
                let (kind, plan) = (site.kind()?, wiring?.plan);
                made.filter(|it| it.kind == kind).map(|it| value(it.index, component::one_line(it, plan))).collect()
            }
            (Builtin::Vmi, 1) => {
                let (kind, wiring) = (site.kind()?, wiring?);
                let earlier = made.filter(|it| it.kind == kind && wiring.range(it.site, None).end() < offset);
                vec![value(earlier.count(), format!("the next {}", kind.name()))]
            }
            (Builtin::Vmi, position) => wires(site.kind()?, position - 2, wiring?.plan),
            _ => return None,
        })
    }
}

/// The slots or sets that an argument can name.
fn wires(kind: Kind, argument: usize, plan: &Plan) -> Vec<Completion> {
    if holds(kind, argument, Meaning::Slot) {
        let slots = plan.components.iter().flat_map(|it| it.slots.clone().map(move |slot| (slot, it)));
        return slots.rev().map(|(slot, filler)| value(slot, format!("the slot of {filler}"))).collect();
    }
    if !holds(kind, argument, Meaning::FedSet) && !holds(kind, argument, Meaning::ReadSet) {
        return Vec::new();
    }
    let sets = plan.sets.iter().enumerate();
    let mut items: Vec<_> =
        sets.map(|(set, inputs)| value(set, format!("a set of {}", crate::text::count(inputs, "input")))).collect();
    items.push(value(plan.sets.len(), "a new set".into()));
    if kind.spec().output == vm::fx::spec::Output::SlotOrInput {
        items.push(value(-1, "fill a slot instead".into()));
    }
    items
}

fn call<'a>(name: &str, parameters: impl Iterator<Item = &'a str>) -> Completion {
    let placeholders = Vec::from_iter((1..).zip(parameters).map(|(number, name)| format!("${{{number}:{name}}}")));
    let snippet = Some(format!("{name}({})$0", placeholders.join(", ")));
    Completion { snippet, ..Completion::new(name, CompletionKind::Symbol(SymbolKind::Function), "") }
}

fn value(number: impl ToString, detail: String) -> Completion {
    Completion::new(number.to_string(), CompletionKind::Value, detail)
}

fn kind(kind: &Kind) -> Completion {
    let item = Completion::new(kind.name(), CompletionKind::Symbol(SymbolKind::Constant), kind.spec().title);
    Completion { documentation: manual::component_hover(*kind), ..item }
}

fn keywords(words: &[&'static str]) -> impl Iterator<Item = Completion> {
    words.iter().map(|&word| {
        let (form, about) = builtins::keyword(syntax::fx::tokenize(word)[0].0).unwrap_or_default();
        Completion { documentation: about.into(), ..Completion::new(word, CompletionKind::Keyword, form) }
    })
}

fn snippet(entry_point: &EntryPoint) -> Completion {
    let result = match (entry_point.role, entry_point.entry) {
        (Some(Role::Detector), _) => "NONE",
        (_, Entry::Decode) => "len",
        _ => "0",
    };
    Completion {
        documentation: entry_point.about.into(),
        snippet: Some(format!("{} {{\n    $0\n    return {result};\n}}", entry_point.signature())),
        ..Completion::new(entry_point.name, CompletionKind::Snippet, entry_point.signature())
    }
}
