//! Loads scripts into a machine, in the order of the reference: a file's processors, then its imports, then itself.
//!
//! This is no salsa query, because processors keep state from one file to the next. What it keeps
//! holds paths rather than [`File`]s, so that it is good in any fork of the database.

mod cache;
mod comparison;
mod host;
mod processors;
mod spelling;

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use syntax::fixscript::ast::{self, View};
use syntax::fixscript::{Dialect, Parse, SyntaxKind, literal};
use syntax::{AstNode, TextRange, TextSize};
use vm::fixscript::ir::Site;
use vm::fixscript::{LineMap, Machine};
use vm::{Console, Options};

pub(super) use self::cache::check;
pub(super) use self::comparison::Baseline;
use self::comparison::Code;
use self::processors::Target;
pub(super) use self::spelling::Spelled;
use super::lower::{self, Imported, Items, Lowered, Signature};
use super::roots::{self, Root};
use super::settings::HostPattern;
use super::{codes, settings, syntax_errors};
use crate::diagnostics::codes::{BROKEN_PART, DUPLICATE_NAME, MISSING_PART};
use crate::diagnostics::{self, Diagnostic};
use crate::site_map::SiteMap;
use crate::text::Source;
use crate::{Db, File, Location};

/// The reference reports a cycle at this depth.
const MAX_IMPORT_DEPTH: usize = 100;

#[derive(Default)]
pub(super) struct Script {
    /// The path is empty for a script that a processor has compiled.
    pub(super) path: PathBuf,
    /// The script's path from the root, with `.fix`.
    pub(super) name: String,
    /// `None` if its processors have failed.
    pub(super) items: Option<Arc<Items>>,
    pub(super) errors: Vec<Diagnostic>,
    /// The imports that cannot run, each with where it is imported.
    pub(super) broken_imports: Vec<(Arc<Script>, TextRange)>,
    sites: SiteMap<TextRange>,
    /// Its own, if it has no processors. With them, places have been led back to the written text already.
    line_map: LineMap,
}

impl Script {
    pub(super) fn is_sound(&self) -> bool {
        self.errors.is_empty() && self.broken_imports.is_empty()
    }

    /// Lists the scripts that have errors of their own, among this one and its imports, without repeats.
    pub(super) fn scripts_with_errors(&self) -> Vec<&Self> {
        let (mut all, mut seen, mut done) = (vec![self], FxHashSet::default(), 0);
        while let Some(script) = all.get(done) {
            all.extend(script.broken_imports.iter().map(|(import, _)| &**import).filter(|it| seen.insert(&it.path)));
            done += 1;
        }
        all.retain(|script| !script.errors.is_empty());
        all
    }
}

/// What goes with a machine.
#[derive(Clone, Default)]
pub(super) struct Loaded {
    scripts: FxHashMap<PathBuf, Arc<Script>>,
    /// The scripts that are in the machine, by their numbers there.
    added: Vec<Arc<Script>>,
    /// What has been read, and the names that led to no script.
    sources: Vec<(PathBuf, Source)>,
    absent: Vec<String>,
    /// Where each other name has led. A new script in an earlier folder of the root would change that.
    found: FxHashMap<String, PathBuf>,
}

/// A script that is being loaded.
struct Loading {
    path: PathBuf,
    /// Whether the script that this one waits for has turned out to be waiting for this one.
    is_in_cycle: bool,
    /// The last script that its processors were refused.
    refusal: Option<Refused>,
}

/// Why a script could not be had.
struct Refused {
    name: String,
    error: Diagnostic,
    /// The error in the words that a processor is told.
    message: String,
}

pub(super) struct Loader<'a, 'c> {
    db: &'a dyn Db,
    root: &'a Root,
    host_functions: FxHashSet<Signature>,
    host_patterns: &'a [HostPattern],
    options: &'a Options,
    /// `None` if what processors print is not wanted.
    console: Option<Console<'c>>,
    loaded: Loaded,
    loading: Vec<Loading>,
    /// The code of each script, if that is wanted for a comparison.
    compiled: Option<FxHashMap<PathBuf, Code>>,
}

impl<'a, 'c> Loader<'a, 'c> {
    /// Makes a loader with the root and the settings of `file`.
    pub(super) fn new(db: &'a dyn Db, file: File, options: &'a Options, console: Option<Console<'c>>) -> Self {
        let host_functions =
            settings::of(db, file).host_functions.iter().map(|it| (it.name.clone(), it.parameters.len()));
        let (root, loaded, loading) = (roots::of(db, file), Loaded::default(), Vec::new());
        Self {
            db,
            root,
            host_functions: host_functions.collect(),
            host_patterns: &settings::of(db, file).host_patterns,
            options,
            console,
            loaded,
            loading,
            compiled: None,
        }
    }

    /// `None` in a script that a processor has compiled.
    pub(super) fn locate(&self, script: usize, site: Site) -> Option<Location> {
        let script = self.loaded.added.get(script)?;
        let range = script.sites.get(site)?;
        Some(Location { file: self.db.file(&script.path), range })
    }

    pub(super) fn load(&mut self, machine: &mut Machine, file: File) -> Arc<Script> {
        let path = file.path(self.db);
        if let Some(known) = self.loaded.scripts.get(path) {
            return known.clone();
        }
        self.loaded.sources.push((path.to_owned(), file.source(self.db).clone()));
        let script = self.within(path.to_owned(), |it| it.compile_file(machine, file));
        self.loaded.scripts.insert(path.to_owned(), script.clone());
        script
    }

    /// The file as its processors leave it.
    pub(super) fn expand(&mut self, machine: &mut Machine, file: File) -> Result<Spelled, Box<Diagnostic>> {
        self.within(file.path(self.db).to_owned(), |it| it.process_file(machine, file))
    }

    fn within<T>(&mut self, path: PathBuf, work: impl FnOnce(&mut Self) -> T) -> T {
        self.loading.push(Loading { path, is_in_cycle: false, refusal: None });
        let result = work(self);
        self.loading.pop();
        result
    }

    fn compile_file(&mut self, machine: &mut Machine, file: File) -> Arc<Script> {
        let (db, path) = (self.db, file.path(self.db));
        let mut script = Script { path: path.to_owned(), name: self.root.name_of(path), ..Script::default() };
        if let Some(refusal) = diagnostics::refusal(db, file) {
            return Arc::new(Script { errors: vec![refusal], ..script });
        }
        let (written, lines) = (super::parse(db, file), spelling::LineStarts::new(file.text(db).as_bytes()));
        script.errors = syntax_errors::misencoded_literals(written, file.source(db));
        if !roots::dialect(db, file).is_extended {
            return self.compile(machine, script, written, &|offset| lines.number(offset.into()), &|range| range);
        }
        match self.process_file(machine, file) {
            Ok(spelled) => {
                let target = Target::new(script.name.clone(), file.text(db).as_bytes());
                self.compile(machine, script, &spelled.parse, &|it| spelled.line(it), &|it| target.locate(&spelled, it))
            }
            Err(error) => Arc::new(Script { errors: vec![*error], ..script }),
        }
    }

    /// `locate` leads from the tree to what the user has written.
    fn compile(
        &mut self,
        machine: &mut Machine,
        mut script: Script,
        parse: &Parse,
        line_of: &dyn Fn(TextSize) -> i32,
        locate: &dyn Fn(TextRange) -> TextRange,
    ) -> Arc<Script> {
        let (root, mut errors) = (parse.root(), syntax_errors::all(parse));
        if let Some(late) = root.children().find(|it| it.kind() == SyntaxKind::Use).filter(|_| errors.is_empty()) {
            errors.push(Diagnostic::new(
                &codes::DECLARATION_ORDER,
                late.text_range(),
                "this `use` comes too late to be run",
            ));
        }
        let mut imports = Vec::new();
        for import in root.children().filter_map(ast::Import::cast) {
            let broken = self.import(machine, &import, &mut imports).map_err(|error| errors.push(*error));
            script.broken_imports.extend(broken.ok().flatten().map(|(script, range)| (script, locate(range))));
        }
        let ((first_function, first_global), host_functions) = (machine.next_ids(), &self.host_functions);
        let context = lower::Context {
            name: &script.name,
            imports: &imports,
            host_functions,
            host_patterns: self.host_patterns,
            first_function,
            first_global,
            line_of,
        };
        let Lowered { script: code, items, sites, errors: more } = lower::script(&root, &context);
        if let Some(compiled) = &mut self.compiled {
            compiled.insert(script.path.clone(), Code::of(&code, &items));
        }
        script.items = Some(items.into());
        if !roots::dialect(self.db, self.db.file(&script.path)).is_extended {
            script.line_map = code.line_map.clone();
        }
        script.errors.extend(errors.into_iter().chain(more).map(|error| relocate(error, locate)));
        if !script.is_sound() {
            return script.into();
        }
        if script.path.file_name().is_some() {
            script.sites = sites.map(locate);
        }
        let failure = machine.add(code).err();
        script.errors.extend(failure.map(|it| Diagnostic::new(&BROKEN_PART, TextRange::default(), it.to_string())));
        self.loaded.added.push_mut(script.into()).clone()
    }

    /// Gives the script if it has errors.
    fn import(
        &mut self,
        machine: &mut Machine,
        import: &ast::Import,
        imports: &mut Vec<Imported>,
    ) -> Result<Option<(Arc<Script>, TextRange)>, Box<Diagnostic>> {
        let Some(token) = import.token(SyntaxKind::StringLiteral) else { return Ok(None) };
        let (name, range) = (literal::text(token.text().as_bytes()).unwrap_or_default(), token.text_range());
        let file = format!("{name}.fix");
        if imports.iter().any(|it| it.name == file) {
            return Err(Diagnostic::new(&DUPLICATE_NAME, range, format!("`{file}` is imported already")).into());
        }
        let imported = imports.push_mut(Imported { name: file, alias: import.name().map(|it| it.text()), items: None });
        let script = self.request(machine, &name, 0).map_err(|it| Diagnostic { range, ..it.error })?;
        imported.items.clone_from(&script.items);
        Ok((!script.is_sound()).then_some((script, range)))
    }

    /// Loads a script by its name, unless that is under way more than `reentries` times already. A
    /// processor may ask once for the very script that it is working on, as `classes` does for `object`.
    fn request(&mut self, machine: &mut Machine, name: &str, reentries: usize) -> Result<Arc<Script>, Box<Refused>> {
        let refuse = |code, complaint: String, message| {
            Box::new(Refused {
                name: name.into(),
                error: Diagnostic::new(code, TextRange::default(), complaint),
                message,
            })
        };
        let file = self.root.open(self.db, name).map_err(|reason| {
            self.loaded.absent.push(name.into());
            let hint = match name {
_ if name.ends_with(".fix") => "; write the name without `.fix`",
_ if Dialect::is_standard_processor(name) && !self.root.folders.is_empty() => {
"; the standard processors come with FixScript (https://www.fixscript.org), not with fxlab: copy it \
                    into the root, or list its folder under `fixscript.root` in fxlab.toml"
}
_ => "",
};
            let message = match roots::is_valid(name) {
                true => format!("script {name} not found"),
                false => format!("invalid script file name {name} given"),
            };
            refuse(&MISSING_PART, format!("cannot read `{name}.fix`: {reason}{hint}"), message)
        })?;
        self.loaded.found.insert(name.into(), file.path(self.db).to_owned());
        let is_it = |it: &Loading| it.path == file.path(self.db);
        let cycle = self
            .loading
            .iter()
            .position(is_it)
            .filter(|_| self.loading.iter().filter(|it| is_it(it)).count() > reentries);
        let first_in_cycle = cycle.or((self.loading.len() >= MAX_IMPORT_DEPTH).then(|| self.loading.len() - 1));
        first_in_cycle
            .into_iter()
            .for_each(|first| self.loading[first..].iter_mut().for_each(|it| it.is_in_cycle = true));
        let script = first_in_cycle.is_none().then(|| self.load(machine, file));
        let is_in_cycle = self.loading.last_mut().is_some_and(|it| std::mem::take(&mut it.is_in_cycle));
        script.filter(|_| !is_in_cycle).ok_or_else(|| {
            let complaint = match self.loading.len() {
                MAX_IMPORT_DEPTH.. if cycle.is_none() => {
                    format!("imports are nested more than {MAX_IMPORT_DEPTH} deep")
                }
                _ => format!("`{name}.fix` needs this file in turn"),
            };
            refuse(&codes::IMPORT_CYCLE, complaint, "maximum import recursion limit reached".into())
        })
    }
}

/// A fix is kept only if the text that it changes has stayed as it is, and where it is.
fn relocate(mut error: Diagnostic, locate: &dyn Fn(TextRange) -> TextRange) -> Diagnostic {
    let (old, new) = (error.range, locate(error.range));
    error.related.iter_mut().for_each(|related| related.range = locate(related.range));
    match error.fix.as_mut().map(|fix| &mut fix.edits[..]) {
        _ if old == new => {}
        Some([edit]) if edit.range == old && old.len() == new.len() => edit.range = new,
        _ => error.fix = None,
    }
    Diagnostic { range: new, ..error }
}
