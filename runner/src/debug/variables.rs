//! A stopped run's variables, as a tree of named values.

use std::ops::Range;

use analysis::Location;
use analysis::debug::{Cells, Value, Variable};
use vm::debug::{Expression, Snapshot};
use vm::ir::{Expr, Width};

use super::{FramePosition, Session};
use crate::Result;

/// An array's value shows this many of its cells.
const PREVIEW_CELLS: u32 = 8;
const PREVIEW_CHARACTERS: usize = 48;
/// A client that asks for no page gets this many cells, where an array may have millions.
const MAX_CELLS_AT_ONCE: u32 = 10_000;

pub struct Scope {
    pub name: &'static str,
    pub contents: Contents,
}

#[derive(Debug, Clone)]
pub struct Item {
    pub name: String,
    pub value: String,
    pub type_name: Option<String>,
    /// The text that evaluates to it.
    pub expression: Option<String>,
    /// The place in the source that it comes from.
    pub location: Option<Location>,
    pub contents: Option<Contents>,
}

/// What an item or a scope can be opened to. It is read only then, and is valid until the run goes on.
#[derive(Debug, Clone)]
pub struct Contents(Inner);

#[derive(Debug, Clone)]
enum Inner {
    Items(Vec<Item>),
    /// `whole` is the expression that their names continue.
    Variables {
        list: Vec<Variable>,
        frame: usize,
        whole: String,
        is_hex: bool,
        is_global: bool,
    },
    Cells {
        cells: FoundCells,
        whole: String,
        is_hex: bool,
    },
}

/// [`Cells`] whose place is known.
#[derive(Debug, Clone, Copy)]
struct FoundCells {
    pointer: i32,
    first: i32,
    width: Width,
    length: u32,
}

impl Item {
    pub(super) fn new(name: impl Into<String>, value: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            value: value.into(),
            type_name: None,
            expression: None,
            location: None,
            contents: None,
        }
    }

    pub(super) fn with_children(self, children: impl IntoIterator<Item = Item>) -> Self {
        Self { contents: Some(Contents::of(children)), ..self }
    }
}

impl Contents {
    pub(super) fn of(items: impl IntoIterator<Item = Item>) -> Self {
        Self(Inner::Items(items.into_iter().collect()))
    }

    /// For an array, the number of its cells. A client reads those in pages.
    pub fn cell_count(&self) -> Option<u32> {
        if let Inner::Cells { cells, .. } = &self.0 { Some(cells.length) } else { None }
    }

    /// The text that evaluates to the child with that name. A local has none, as it could be taken for a global.
    pub fn global_expression(&self, name: &str) -> Option<String> {
        match &self.0 {
            Inner::Variables { whole, is_global: true, .. } | Inner::Cells { whole, .. } => {
                Some(format!("{whole}{name}"))
            }
            Inner::Variables { .. } | Inner::Items(_) => None,
        }
    }
}

impl Session {
    pub fn scopes(&self, frame: usize) -> Result<Vec<Scope>> {
        let position = self.frame(frame)?;
        let (_, info) = &self.scripts[position.debuggee];
        let scope = |name, list, is_global| {
            let variables = Inner::Variables { list, frame, whole: String::new(), is_hex: false, is_global };
            Scope { name, contents: Contents(variables) }
        };
        let mut scopes = vec![scope("Locals", self.visible_locals(position), false)];
        scopes.extend(self.fx_scopes(position.debuggee)?);
        scopes.push(scope("Globals", info.globals.clone(), true));
        Ok(scopes)
    }

    /// Opens an item or a scope. `page` picks among the cells of an array.
    pub fn open(&self, contents: &Contents, page: Range<u32>, wants_hex: bool) -> Result<Vec<Item>> {
        match contents.0.clone() {
            Inner::Items(items) => Ok(items),
            Inner::Variables { list, frame, whole, is_hex, .. } => self.inspect(move |snapshot| {
                let describe = |variable: &Variable| {
                    item(snapshot, frame, variable, format!("{whole}{}", variable.name), is_hex || wants_hex)
                };
                list.iter().map(describe).collect()
            }),
            Inner::Cells { cells, whole, is_hex } => self.inspect(move |snapshot| {
                let indexes = page.start..page.end.min(cells.length).min(page.start.saturating_add(MAX_CELLS_AT_ONCE));
                let describe = |index| {
                    let value = number(cells.get(snapshot, index)?, cells.width, is_hex || wants_hex);
                    Some(Item {
                        expression: Some(format!("{whole}[{index}]")),
                        ..Item::new(format!("[{index}]"), value)
                    })
                };
                indexes.map_while(describe).collect()
            }),
        }
    }

    /// The variable that a name means in a frame.
    pub(super) fn variable_named(&self, name: &str, position: FramePosition) -> Option<Variable> {
        let (_, info) = &self.scripts[position.debuggee];
        let local = self.visible_locals(position).into_iter().find(|local| local.name == name);
        local.or_else(|| info.globals.iter().find(|global| global.name == name).cloned())
    }

    fn visible_locals(&self, FramePosition { debuggee, function, site }: FramePosition) -> Vec<Variable> {
        let (_, info) = &self.scripts[debuggee];
        let is_visible = |local: &&Variable| match (local.scope, info.locate(site)) {
            // A loop's own variable is declared after the point at which the loop stops.
            (Some(scope), Some(here)) => {
                scope.file == here.file
                    && scope.range.intersect(here.range).is_some_and(|shared| {
                        scope.range.start() < here.range.start() || shared.end() == scope.range.end()
                    })
            }
            _ => true,
        };
        let mut visible = Vec::<Variable>::new();
        for local in info.functions[function.0 as usize].locals.iter().filter(is_visible) {
            visible.retain(|outer| outer.name != local.name);
            visible.push(local.clone());
        }
        visible
    }
}

/// Reads a variable, which `expression` evaluates to.
pub(super) fn item(snapshot: &Snapshot, frame: usize, variable: &Variable, expression: String, is_hex: bool) -> Item {
    let read = |expr: &Expr| snapshot.evaluate(&Expression::plain(expr.clone()), frame);
    let whole = expression.clone();
    let shown = match &variable.value {
        Value::Number(expr, width) => read(expr).map(|value| (number(value, *width, is_hex), None)),
        Value::Cells(cells) => FoundCells::find(snapshot, cells, read).map(|found| {
            (found.preview(snapshot, cells.is_packed, is_hex), Some(Inner::Cells { cells: found, whole, is_hex }))
        }),
        Value::Parts(parts) => {
            let is_global = variable.scope.is_none();
            Ok((
                variable.type_name.clone(),
                Some(Inner::Variables { list: parts.clone(), frame, whole, is_hex, is_global }),
            ))
        }
    };
    let (value, contents) = shown.unwrap_or_else(|why| (format!("<{why}>"), None));
    Item {
        type_name: Some(variable.type_name.clone()),
        expression: Some(expression),
        contents: contents.map(Contents),
        ..Item::new(&variable.name, value)
    }
}

/// A byte is followed by its character, if it has one.
pub(super) fn number(value: i32, width: Width, is_hex: bool) -> String {
    match u8::try_from(value) {
        _ if is_hex => format!("{value:#x}"),
        Ok(byte) if width == Width::Byte && is_text(byte) => format!("{value} '{}'", byte.escape_ascii()),
        _ => value.to_string(),
    }
}

pub(super) fn quoted(bytes: &[u8]) -> String {
    format!("\"{}\"", bytes.escape_ascii()).replace("\\'", "'")
}

fn is_text(byte: u8) -> bool {
    byte.is_ascii_graphic() || b" \t\r\n".contains(&byte)
}

impl FoundCells {
    fn find(snapshot: &Snapshot, cells: &Cells, read: impl Fn(&Expr) -> Result<i32, String>) -> Result<Self, String> {
        let (pointer, first) = (read(&cells.pointer)?, read(&cells.first)?);
        let (_, bytes) = snapshot.array_at(pointer).ok_or_else(|| format!("{pointer} is not in any array"))?;
        let room = (bytes / cells.width.bytes()).saturating_sub(first as u32);
        Ok(Self { pointer, first, width: cells.width, length: cells.length.map_or(room, |length| length.min(room)) })
    }

    fn get(self, snapshot: &Snapshot, index: u32) -> Option<i32> {
        snapshot.cell(self.pointer, self.first.wrapping_add(index as i32), self.width)
    }

    /// Shows the first cells, as text if they start with some.
    fn preview(self, snapshot: &Snapshot, is_packed: bool, is_hex: bool) -> String {
        let cells = || (0..self.length).map_while(|index| self.get(snapshot, index));
        let characters: Vec<u8> = match (is_packed, self.width) {
            (true, _) => cells().flat_map(i32::to_be_bytes).take(PREVIEW_CHARACTERS).collect(),
            (false, Width::Byte) => cells().map(|cell| cell as u8).take(PREVIEW_CHARACTERS).collect(),
            _ => Vec::new(),
        };
        let text = characters.split(|&byte| byte == 0).next().unwrap_or_default();
        if !is_hex && text.len() > 1 && text.iter().copied().all(is_text) {
            return quoted(text) + if text.len() == PREVIEW_CHARACTERS { "…" } else { "" };
        }
        let mut shown =
            Vec::from_iter(cells().take(PREVIEW_CELLS as usize).map(|cell| number(cell, Width::Word, is_hex)));
        shown.extend((self.length > PREVIEW_CELLS).then(|| "…".to_owned()));
        format!("{{{}}}", shown.join(", "))
    }
}
