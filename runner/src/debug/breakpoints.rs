//! Ties the user's breakpoints to statements and to variables.

use std::sync::Arc;

use analysis::debug::Value;
use analysis::{Db, File, Location};
use vm::debug::{Breakpoint, DataBreakpoint, Expression, LogPart};
use vm::ir::{Cell, Expr, FunctionId, Operator, Site};

use super::{FramePosition, Session};
use crate::SourceRange;

/// Lines and columns count from 1.
#[derive(Debug, Clone, Default)]
pub struct SourceBreakpoint {
    pub line: u32,
    /// It picks one of several statements on a line.
    pub column: Option<u32>,
    pub condition: Option<String>,
    pub hit_condition: Option<String>,
    /// With a message, the breakpoint logs that and does not stop. Expressions in it stand in braces.
    pub message: Option<String>,
}

pub struct BoundBreakpoint {
    pub id: u32,
    pub location: Location,
}

impl Session {
    /// Replaces a file's breakpoints. For each, it gives the statement that it is on, or why it is on none.
    pub fn set_breakpoints(&mut self, file: File, wanted: &[SourceBreakpoint]) -> Vec<Result<BoundBreakpoint, String>> {
        let (old, others) =
            std::mem::take(&mut self.breakpoints.statements).into_iter().partition::<Vec<_>, _>(|breakpoint| {
                let (_, info) = &self.scripts[breakpoint.debuggee];
                info.locate(breakpoint.site).is_some_and(|location| self.is_same_file(location.file, file))
            });
        self.breakpoints.statements = others;
        let stops = self.stops_in(file);
        let bound = wanted.iter().map(|breakpoint| self.bind(breakpoint, &stops, &old)).collect();
        self.remote.set_breakpoints(self.breakpoints.clone());
        bound
    }

    /// Replaces the breakpoints on changes. For each name, it says whether that can be watched.
    pub fn set_data_breakpoints(&mut self, names: &[String]) -> Vec<bool> {
        let found = Vec::from_iter(names.iter().map(|name| self.data_breakpoints(name)));
        self.breakpoints.data = found.concat();
        self.remote.set_breakpoints(self.breakpoints.clone());
        found.iter().map(|breakpoints| !breakpoints.is_empty()).collect()
    }

    /// Whether this names a global, or a cell of a global array.
    pub fn can_watch(&self, name: &str) -> bool {
        !self.data_breakpoints(name).is_empty()
    }

    pub fn set_exception_stops(&mut self, on_fault: bool, on_warning: bool) {
        (self.breakpoints.stops_on_fault, self.breakpoints.stops_on_warning) = (on_fault, on_warning);
        self.remote.set_breakpoints(self.breakpoints.clone());
    }

    /// An editor may know a file through a link.
    fn is_same_file(&self, one: File, other: File) -> bool {
        one == other || self.db.real_path(one.path(&self.db)) == self.db.real_path(other.path(&self.db))
    }

    /// The statements of a file at which a run can stop, in source order.
    fn stops_in(&self, file: File) -> Vec<Stop> {
        let (mut stops, mut is_file) = (Vec::new(), rustc_hash::FxHashMap::default());
        for (debuggee, (_, info)) in self.scripts.iter().enumerate() {
            for ((number, function), details) in (0..).zip(&info.program.functions).zip(&info.functions) {
                let line = |location: Location| SourceRange::of(&self.db, location).line;
                for site in vm::debug::stops(function) {
                    let Some(location) = info.locate(site) else { continue };
                    if *is_file.entry(location.file).or_insert_with(|| self.is_same_file(location.file, file)) {
                        let SourceRange { line: own_line, column, .. } = SourceRange::of(&self.db, location);
                        let position = FramePosition { debuggee, function: FunctionId(number), site };
                        let header_line = details.header.map_or(own_line, line);
                        stops.push(Stop { position, location, start: (own_line, column), header_line });
                    }
                }
            }
        }
        stops.sort_by_key(|stop| stop.start);
        stops
    }

    fn bind(
        &mut self,
        wanted: &SourceBreakpoint,
        stops: &[Stop],
        old: &[Breakpoint],
    ) -> Result<BoundBreakpoint, String> {
        if stops.is_empty() {
            return Err("this file is not a part of the script that is being debugged".into());
        }
        // It moves down to the next statement, but not into another function.
        let first = stops.iter().find(|stop| stop.start >= (wanted.line, wanted.column.unwrap_or(1)));
        let first = first.filter(|stop| stop.header_line <= wanted.line).ok_or("no statement here can ever run")?;
        let given = |text: &Option<String>| text.clone().filter(|text| !text.trim().is_empty());
        let hit_condition = given(&wanted.hit_condition).map(|text| text.parse()).transpose()?;
        // An editor sends all of a file's breakpoints when one changes, and the others must keep their hits.
        let is_same = |known: &&Breakpoint| {
            (known.debuggee, known.site, known.hit_condition)
                == (first.position.debuggee, first.position.site, hit_condition)
        };
        let is_free = |known: &&Breakpoint| self.breakpoints.statements.iter().all(|taken| taken.id != known.id);
        let id = old.iter().filter(is_same).find(is_free).map(|known| known.id).unwrap_or_else(|| {
            self.last_breakpoint_id += 1;
            self.last_breakpoint_id
        });
        let mut bound = Vec::new();
        // A function can be lowered more than once.
        for &Stop { position, .. } in stops.iter().filter(|stop| stop.start == first.start) {
            bound.push(Breakpoint {
                id,
                debuggee: position.debuggee,
                site: position.site,
                condition: given(&wanted.condition).map(|text| self.compile(&text, position)).transpose()?,
                hit_condition,
                message: given(&wanted.message).map(|text| self.log_parts(&text, position)).transpose()?,
            });
        }
        self.breakpoints.statements.extend(bound);
        Ok(BoundBreakpoint { id, location: first.location })
    }

    /// Braces nest, since a language may have them in an expression.
    fn log_parts(&mut self, message: &str, position: FramePosition) -> Result<Vec<LogPart>, String> {
        let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
        for (at, character) in message.char_indices() {
            match (character, depth) {
                ('{', 0) => parts.push(LogPart::Text(message[std::mem::replace(&mut start, at + 1)..at].to_owned())),
                ('}', 1) => parts
                    .push(LogPart::Value(self.compile(&message[std::mem::replace(&mut start, at + 1)..at], position)?)),
                _ => {}
            }
            depth = (depth + i32::from(character == '{') - i32::from(character == '}')).max(0);
        }
        if depth > 0 {
            return Err("a `{` in the message is not closed".into());
        }
        parts.push(LogPart::Text(message[start..].to_owned()));
        Ok(parts)
    }

    /// Both halves of a transform may have a global of that name.
    fn data_breakpoints(&self, name: &str) -> Vec<DataBreakpoint> {
        let breakpoint = |(debuggee, (_, info)): (usize, &(_, analysis::debug::DebugInfo))| {
            let value = info.globals.iter().find_map(|global| part(&global.value, name.strip_prefix(&global.name)?))?;
            Some(DataBreakpoint { name: name.to_owned(), debuggee, value: Arc::new(Expression::plain(value)) })
        };
        self.scripts.iter().enumerate().filter_map(breakpoint).collect()
    }
}

/// A statement at which a run can stop.
struct Stop {
    position: FramePosition,
    location: Location,
    /// The line and the column.
    start: (u32, u32),
    /// The line on which its function starts.
    header_line: u32,
}

/// Reads the number that a `path` such as `[3].x` leads to within a value.
fn part(value: &Value, path: &str) -> Option<Expr> {
    match value {
        Value::Number(read, _) => path.is_empty().then(|| read.clone()),
        Value::Parts(parts) => parts.iter().find_map(|inner| part(&inner.value, path.strip_prefix(&inner.name)?)),
        Value::Cells(cells) => {
            let index: u32 = path.strip_prefix('[')?.strip_suffix(']')?.parse().ok()?;
            let at = Expr::binary(Operator::Add, cells.first.clone(), Expr::Number(index as i32));
            let cell = Cell { pointer: cells.pointer.clone(), index: at, width: cells.width, site: Site(0) };
            cells.length.is_none_or(|length| index < length).then(|| Expr::Load(Box::new(cell)))
        }
    }
}
