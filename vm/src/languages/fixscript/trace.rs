//! Errors and their traces.

use super::heap::{Array, Heap};
use super::ir::Site;
use super::machine::{Call, Ending, Frame, Function, Machine, SPREAD};
use super::serial;
use super::value::{Outcome, Value};

/// An error that is wrapped more often than this is shown as it is.
const MAX_WRAPPINGS: usize = 50;

pub(super) struct ScriptLines {
    pub(super) name: String,
    /// The line of each site.
    pub(super) lines: Vec<i32>,
    pub(super) map: LineMap,
}

/// What the constant `@stack_trace_lines` says about the lines of generated code.
#[derive(Debug, Clone, Default)]
pub struct LineMap(Vec<Mapping>);

#[derive(Debug, Clone)]
struct Mapping {
    first: i32,
    last: i32,
    file: String,
    line: i32,
    /// A mapping with a function's name adds a frame to the trace, instead of changing one.
    function: Option<String>,
}

impl LineMap {
    pub const CONSTANT: &str = "stack_trace_lines";

    /// A value that makes no sense maps nothing.
    pub fn read(constant: &str) -> Self {
        Self::try_read(constant).unwrap_or_default()
    }

    fn try_read(constant: &str) -> Option<Self> {
        let (bytes, mut heap) = (constant.chars().map(u8::try_from).collect::<Result<Vec<_>, _>>().ok()?, Heap::new());
        let list = serial::read(&mut heap, &mut &bytes[..]).ok()?;
        let text = |value| heap.as_array(value).map(|it| String::from_iter(it.chars()));
        let mapping = |&[first, last, file, line, function]: &[Value; 5]| {
            Some(Mapping {
                first: first.int(),
                last: last.int(),
                file: text(file)?,
                line: line.int(),
                function: text(function),
            })
        };
        Some(Self(Vec::from_iter(heap.as_array(list)?.iter()).as_chunks().0.iter().filter_map(mapping).collect()))
    }

    fn matching(&self, line: i32) -> impl DoubleEndedIterator<Item = (Option<&str>, &str, i32)> {
        let matching = self.0.iter().filter(move |it| (it.first..=it.last).contains(&line));
        matching.map(move |mapping| {
            (
                mapping.function.as_deref(),
                mapping.file.as_str(),
                mapping.line.wrapping_add(line.wrapping_sub(mapping.first)),
            )
        })
    }

    /// The file and the line that a line of `file` stands for.
    pub fn origin<'a>(&'a self, file: &'a str, line: i32) -> (&'a str, i32) {
        self.matching(line)
            .rfind(|(function, _, _)| function.is_none())
            .map_or((file, line), |(_, file, line)| (file, line))
    }

    /// The macros that a line lies in, innermost first, each with its file and the line there.
    pub fn expansions(&self, line: i32) -> impl Iterator<Item = (&str, &str, i32)> {
        self.matching(line).rev().filter_map(|(function, file, line)| Some((function?, file, line)))
    }
}

impl Machine {
    /// `None` in the code that the machine starts with.
    fn locate(&self, frame: Frame) -> Option<(&Function, Site)> {
        let pc = frame.pc.checked_sub(1)?;
        let function = self.functions[..self.functions.partition_point(|it| it.entry <= pc)].last()?;
        Some((function, self.sites[pc as usize]))
    }

    fn calls(&self, current: Frame) -> impl Iterator<Item = Frame> {
        [current].into_iter().chain(self.frames.iter().rev().copied())
    }

    pub(super) fn call_stack(&self, current: Frame) -> Vec<Call> {
        let call = |(function, site): (&Function, Site)| {
            // An empty title hides a function from the script's own traces, but a user still needs its name.
            let name = function.title.as_ref().filter(|title| !title.is_empty()).unwrap_or(&function.name);
            Call { function: name.clone(), script: function.script as usize, site }
        };
        self.calls(current).filter_map(|frame| self.locate(frame)).map(call).collect()
    }

    /// `script.fix:12`.
    pub(super) fn position(&self, frame: Frame) -> String {
        let position = self.locate(frame).map(|(function, site)| {
            let script = &self.scripts[function.script as usize];
            let (file, line) = script.map.origin(&script.name, script.lines[site.0 as usize]);
            format!("{file}:{line}")
        });
        position.unwrap_or_default()
    }

    /// `[message, trace]`.
    pub(super) fn error(&mut self, message: Value, builtin: Option<String>, current: Frame) -> Outcome {
        let mut trace = Vec::from_iter(builtin);
        for frame in self.calls(current) {
            let Some((function, site)) = self.locate(frame) else {
                trace.extend((frame.pc > SPREAD).then(|| "funcref_call#2".to_owned()));
                continue;
            };
            let script = &self.scripts[function.script as usize];
            let expansions = script.map.expansions(script.lines[site.0 as usize]);
            trace.extend(expansions.map(|(name, file, line)| format!("{name} ({file}:{line})")));
            let title = function.title.as_ref().unwrap_or(&function.name);
            trace.extend((!title.is_empty()).then(|| format!("{title} ({})", self.position(frame))));
        }
        let trace = trace.into_iter().map(|entry| self.heap.new_text(entry)).collect::<Outcome<_>>()?;
        let trace = self.heap.new_list(trace)?;
        self.heap.new_list(vec![message, trace])
    }
}

/// Any value can be thrown.
pub(super) fn read_error(machine: &mut Machine, mut error: Value) -> Outcome<Ending> {
    let mut trace = Vec::new();
    for _ in 0..MAX_WRAPPINGS {
        let Some(inner) = unwrap(&machine.heap, error) else { break };
        (error, trace) = inner;
    }
    Ok(Ending::Uncaught { message: machine.plain_text(error)?, trace })
}

fn unwrap(heap: &Heap, error: Value) -> Option<(Value, Vec<String>)> {
    let list = |value| heap.as_array(value).filter(|it| !it.is_text());
    let text = |value| heap.as_array(value).filter(|it| it.is_text()).map(|it: &Array| it.chars().collect());
    let error = list(error).filter(|it| it.len() == 2)?;
    Some((error.get(0)?, list(error.get(1)?)?.iter().map(text).collect::<Option<_>>()?))
}
