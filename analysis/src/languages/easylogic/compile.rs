//! Reads and checks one program with all that it includes, and finds the program for a file.

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::easylogic::ast::{Declared, Expr, ExprId, ExprKind, Unit};
use syntax::easylogic::{self as el, FileId, Include, Problem, Span, SyntaxKind};
use syntax::{TextRange, TextSize};

use super::check::LaterFunctions;
use super::model::Model;
use super::sources::{Origin, Origins, ROOT, Reports, lexed};
use super::{check, codes, lints, syntax_errors};
use crate::db::Workspace;
use crate::diagnostics::{self, Diagnostic, Finding, codes::MISSING_PART};
use crate::graph::{self, Part};
use crate::languages::easylogic::LANGUAGE;
use crate::{Db, File, paths};

/// Each pass can settle one more `#if defined` that depends on another. Real programs need two passes.
const MAX_PASSES: usize = 6;

#[derive(Debug)]
pub(super) struct Program {
    pub(super) origins: Origins,
    pub(super) unit: Unit,
    pub(super) model: Model,
    pub(super) findings: Vec<Finding>,
}

#[salsa::tracked(no_eq)]
pub(super) fn program(db: &dyn Db, root: File) -> Program {
    let (unit, Reader { origins, mut reports, .. }, later_functions) = read(db, root);
    let (model, mut mistakes) = check::program(db, &origins, &unit, &later_functions);
    // Without a `main`, every function is unused, and a library would never have a syntax error.
    let is_whole = model.main.is_some()
        && !unit.problems.iter().any(|(_, problem)| matches!(problem, Problem::Unclosed(SyntaxKind::RBrace, _)));
    // What follows from text that was not read is nobody's mistake.
    let is_cut_short = unit.problems.iter().any(|(_, problem)| problem.ends_reading());
    for (span, problem) in &unit.problems {
        let into =
            if (is_whole || is_cut_short) && !problem.is_of_preprocessor() { &mut mistakes } else { &mut reports };
        syntax_errors::report(db, &origins, *span, problem, into);
    }
    if is_cut_short {
        return Program { findings: findings(root, &origins, &unit, reports), origins, unit, model };
    }
    downgrade_unreachable_errors(&paths::file_name(root.path(db)), &unit, &model, &mut mistakes);
    reports.entries.append(&mut mistakes.entries);
    lints::run(db, root, &origins, &unit, &model, &mut reports);
    let findings = findings(root, &origins, &unit, reports);
    Program { origins, unit, model, findings }
}

/// Parses a program. As in Pawn, `defined` knows of the functions further down, which takes another pass. Those are
/// given last.
fn read(db: &dyn Db, root: File) -> (Unit, Reader<'_>, LaterFunctions) {
    let (mut known, mut withdrawn, mut passes) = (LaterFunctions::default(), LaterFunctions::default(), 0);
    loop {
        let origins = Origins(vec![Origin::Device, Origin::Settings(root), Origin::File(root)]);
        let sources = Vec::from_iter(origins.0.iter().map(|origin| origin.source(db)));
        let conditions = check::ConditionEvaluator::new(known.clone());
        let mut reader = Reader { db, origins, reports: Reports::default(), conditions };
        let unit = el::parse(&sources, &mut reader);
        let found = functions_asked_for_early(&unit);
        // `#if !defined f` around the definition of `f` makes it vanish, so there it has to count as undefined.
        withdrawn.extend(known.difference(&found).cloned());
        let next = &found - &withdrawn;
        passes += 1;
        if next == known || passes == MAX_PASSES {
            return (unit, reader, known);
        }
        known = next;
    }
}

/// The functions that a `defined` asks about above their first heading.
fn functions_asked_for_early(unit: &Unit) -> LaterFunctions {
    let first_headings =
        FxHashMap::from_iter(unit.functions.iter().rev().map(|function| (function.name.name, function)));
    let asked_for = |(at, expr): (u32, &Expr)| {
        let ExprKind::Defined(asked) = expr.kind else { return None };
        let function = first_headings.get(&asked.name)?;
        let is_visible = !function.is_static || function.span.file == asked.site.file;
        (is_visible && at < function.exprs.start).then(|| unit.names[asked.name].to_owned())
    };
    (0..).zip(&unit.exprs).filter_map(asked_for).collect()
}

/// Pawn does not look into a function that `main` cannot reach, and real programs have mistakes there.
fn downgrade_unreachable_errors(root: &str, unit: &Unit, model: &Model, reports: &mut Reports) {
    let unused = model.defs.iter().filter_map(|def| def.function().filter(|it| !it.is_reachable)?.definition);
    let mut bodies = Vec::from_iter(unused.filter_map(|id| Some((unit[id].body.as_ref()?.span, unit[id].name.name))));
    bodies.sort_by_key(|(body, _)| (body.file, body.range.start()));
    for (Span { file, .. }, diagnostic) in reports.entries.iter_mut().filter(|(_, diagnostic)| diagnostic.is_fatal()) {
        let before = bodies.partition_point(|(it, _)| (it.file, it.range.start()) <= (*file, diagnostic.range.start()));
        let span = Span { file: *file, range: diagnostic.range };
        if let Some(&(_, name)) = bodies[..before].last().filter(|(body, _)| body.contains(span)) {
            let within = if *file == ROOT { String::new() } else { format!(" from `{root}`") };
            make_latent(diagnostic, &format!("once `{}` is called{within}, this is an error", &unit.names[name]));
        }
    }
}

/// Turns an error into a warning, because Pawn would not come to it.
pub(super) fn make_latent(error: &mut Diagnostic, preface: &str) {
    error.message = format!("{preface}: {}", error.message);
    (error.code, error.severity) = (&codes::LATENT_ERROR, codes::LATENT_ERROR.severity);
}

fn findings(root: File, origins: &Origins, unit: &Unit, reports: Reports) -> Vec<Finding> {
    let mut calls = unit.macro_calls.clone();
    calls.sort_by_key(|call| (call.file, call.range.start()));
    let is_in_call = |file, offset| {
        let before = calls.partition_point(|call| (call.file, call.range.start()) < (file, offset));
        calls[..before].last().is_some_and(|call| call.file == file && offset < call.range.end())
    };
    // A macro can use an argument twice.
    let mut seen = FxHashSet::default();
    let fresh =
        reports.entries.into_iter().filter(|(span, diagnostic)| seen.insert((*span, diagnostic.message.clone())));
    let finding = |(Span { file, .. }, mut diagnostic): (Span, Diagnostic)| {
        diagnostic
            .fix
            .take_if(|fix| fix.edits.iter().any(|it| it.range.is_empty() && is_in_call(file, it.range.start())));
        match origins.0[file.0 as usize].file() {
            Some(file) => Finding { file, diagnostic },
            // The settings have a bad declaration, or a macro of the script has broken a built-in one.
            None => {
                if origins.0[file.0 as usize] == Origin::Settings(root) {
                    diagnostic.message.insert_str(0, "in `[easylogic.functions]` of fxlab.toml: ");
                }
                Finding { file: root, diagnostic: Diagnostic { range: TextRange::default(), fix: None, ..diagnostic } }
            }
        }
    };
    fresh.map(finding).collect()
}

struct Reader<'db> {
    db: &'db dyn Db,
    origins: Origins,
    reports: Reports,
    conditions: check::ConditionEvaluator,
}

impl Reader<'_> {
    fn is_readable(&mut self, file: File, include: Include) -> bool {
        let (db, name) = (self.db, paths::file_name(file.path(self.db)));
        let reason = file.content(db).as_ref().err().cloned().or_else(|| Some(diagnostics::refusal(db, file)?.message));
        if let Some(reason) = reason {
            if !include.is_optional {
                self.reports.report(&MISSING_PART, include.span, format!("cannot include {}: {reason}", include.path));
            }
            return false;
        }
        let mut included = self.origins.0[ROOT.0 as usize + 1..].iter().filter_map(|origin| origin.file());
        let namesake = included.find(|other| other.path(db).file_name() == file.path(db).file_name());
        if namesake.is_some_and(|other| other != file) {
            let message = format!("this is skipped, since another file named `{name}` has been included");
            self.reports.report(&codes::SKIPPED_INCLUDE, include.span, message);
        }
        namesake.is_none()
    }
}

impl<'db> el::Host<'db> for Reader<'db> {
    fn include(&mut self, include: Include<'db>) -> Option<el::Source<'db>> {
        let origin = Origin::included(self.db, self.origins.of(include.span).file()?, include.path);
        let is_new = !self.origins.0.contains(&origin) && origin.file().is_none_or(|it| self.is_readable(it, include));
        is_new.then(|| self.origins.0.push_mut(origin).source(self.db))
    }

    fn decide(&mut self, unit: &Unit, visible: &[Declared], condition: ExprId) -> bool {
        self.conditions.evaluate(self.db, &self.origins, unit, visible, condition).is_some_and(|value| value != 0)
    }
}

/// Every `#include`, active or not.
pub(super) fn parts(db: &dyn Db, file: File) -> Vec<Part> {
    let paths = lexed(db, file).words.iter().filter(|word| word.kind == SyntaxKind::Path);
    let part = |range| Some(Part { file: Origin::included(db, file, &file.text(db)[range]).file()?, range });
    paths.filter_map(|path| part(path.range)).collect()
}

/// Whether it seems to define `main`, told without parsing.
#[salsa::tracked(returns(copy))]
fn has_main(db: &dyn Db, file: File) -> bool {
    let is_main = |word: &el::Word| {
        word.starts_line && word.range.len() == TextSize::of("main") && &file.text(db)[word.range] == "main"
    };
    diagnostics::refusal(db, file).is_none()
        && lexed(db, file).words.windows(2).any(|pair| pair[1].kind == SyntaxKind::LParen && is_main(&pair[0]))
}

/// The file through which one is checked: itself if it is a program, or else a program that includes
/// it, or else a library that does.
#[salsa::tracked(returns(copy))]
pub(super) fn root_of(db: &dyn Db, file: File) -> File {
    if has_main(db, file) {
        return file;
    }
    let users = graph::users(db, file, LANGUAGE);
    let mut programs = Vec::from_iter(users.all.iter().copied().filter(|&user| has_main(db, user)));
    let mut libraries = users.roots.clone();
    // One that the user is working on comes first, and then the nearest.
    let is_aside = |user: File| !Workspace::get(db).paths(db).iter().any(|path| path == user.path(db));
    let shared = |user: File| user.path(db).iter().zip(file.path(db)).take_while(|(a, b)| a == b).count();
    for candidates in [&mut programs, &mut libraries] {
        candidates.sort_by_cached_key(|&user| (is_aside(user), std::cmp::Reverse(shared(user)), user.path(db)));
    }
    let reads_it =
        |&root: &File| diagnostics::refusal(db, root).is_none() && program(db, root).origins.id_of(file).is_some();
    programs.into_iter().chain(libraries).find(reads_it).unwrap_or(file)
}

/// Whether other files name this one in an `#include`, and yet none of them reads it.
pub(super) fn is_switched_off(db: &dyn Db, file: File) -> bool {
    !has_main(db, file) && root_of(db, file) == file && !graph::users(db, file, LANGUAGE).roots.is_empty()
}

/// A file within the program through which it is checked.
#[derive(Clone, Copy)]
pub(super) struct View<'db> {
    pub(super) db: &'db dyn Db,
    pub(super) file: File,
    pub(super) id: FileId,
    pub(super) origins: &'db Origins,
    pub(super) unit: &'db Unit,
    pub(super) model: &'db Model,
}

impl<'db> View<'db> {
    pub(super) fn of(db: &'db dyn Db, file: File) -> Self {
        let Program { origins, unit, model, .. } = program(db, root_of(db, file));
        Self { db, file, id: origins.id_of(file).unwrap_or(ROOT), origins, unit, model }
    }

    pub(super) fn text(self, span: Span) -> &'db str {
        self.origins.text(self.db, span)
    }

    pub(super) fn is_at(self, span: Span, offset: TextSize) -> bool {
        span.file == self.id && span.range.contains_inclusive(offset)
    }
}
