//! Running token processors, and what they may ask of the compiler.

use super::heap::{Array, Heap, Kind};
use super::ir::{Constant, FunctionId};
use super::machine::{Failure, Machine};
use super::run::Run;
use super::value::{Outcome, Value};
use crate::Cause;

/// As a processor sees it. One that has been through a processor may hold any numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Token {
    pub kind: i32,
    pub offset: i32,
    pub length: i32,
    pub line: i32,
}

impl Token {
    pub fn text(self, source: &[u8]) -> Option<&[u8]> {
        source.get(usize::try_from(self.offset).ok()?..)?.get(..usize::try_from(self.length).ok()?)
    }

    pub(super) fn pack(tokens: impl IntoIterator<Item = Self>) -> Array {
        let fields = tokens.into_iter().flat_map(|token| [token.kind, token.offset, token.length, token.line]);
        Array::of_values(Kind::Plain, fields.map(Value::from).collect())
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Stream {
    pub tokens: Vec<Token>,
    pub source: Vec<u8>,
}

impl Stream {
    pub(super) fn unpack(heap: &Heap, tokens: Value, source: Value) -> Outcome<Self> {
        let (fields, source) = (Vec::from_iter(heap.array(tokens)?.iter().map(Value::int)), heap.array(source)?);
        let (tokens, []) = fields.as_chunks() else {
            return Err("invalid token array length (must be divisible by 4)".into());
        };
        let tokens = tokens.iter().map(|&[kind, offset, length, line]| Token { kind, offset, length, line }).collect();
        Ok(Self { tokens, source: source.bytes(0..source.len())?.into() })
    }
}

/// The file and the name of the constant that another has taken its value from.
pub type Original = (String, String);

/// What `script_query` tells.
#[derive(Debug, Default)]
pub struct Summary {
    pub file: String,
    /// A private name starts with `@`.
    pub constants: Vec<(String, Constant, Option<Original>)>,
    pub variables: Vec<String>,
    pub functions: Vec<String>,
}

#[derive(Debug)]
pub enum Refusal {
    /// The processor gets it as an error, which it may catch.
    Message(String),
    Stopped(Cause),
}

/// The compiler, and the console.
pub trait Host {
    fn print(&mut self, text: &[u8]) -> Result<(), Cause>;

    /// Offsets count from the start of `source`, and lines from `line`.
    fn tokenize(&self, source: &[u8], line: i32) -> Vec<Token>;

    /// The characters of a string or character literal.
    fn unquote(&self, literal: &[u8]) -> Option<String>;

    /// Loads the script if need be, which may run other processors.
    fn query(&mut self, machine: &mut Machine, name: &str) -> Result<Summary, Refusal>;

    /// Adds a script to the machine, and gives its public functions.
    fn compile(&mut self, machine: &mut Machine, stream: Stream) -> Result<Vec<(String, FunctionId)>, Refusal>;
}

/// A file that is being processed.
#[derive(Clone)]
pub(super) struct Job {
    pub(super) file: String,
    pub(super) tokens: Value,
    pub(super) source: Value,
    /// The functions from `script_postprocess`, each with its data.
    pub(super) callbacks: Vec<[Value; 2]>,
}

impl Job {
    pub(super) fn roots(&self) -> impl Iterator<Item = Value> {
        self.callbacks.iter().flatten().copied().chain([self.tokens, self.source])
    }
}

impl Machine {
    /// Each call must be matched by one of [`Self::end_file`].
    pub fn begin_file(&mut self, file: &str) {
        self.jobs.push(Job { file: file.into(), tokens: Value::ZERO, source: Value::ZERO, callbacks: Vec::new() });
    }

    pub fn end_file(&mut self) {
        self.jobs.pop();
    }

    /// Lets a `process_tokens#3` rewrite the stream.
    pub fn process(&mut self, processor: FunctionId, stream: &mut Stream, host: &mut dyn Host) -> Result<(), Failure> {
        self.rewrite(Value::function(processor), None, stream, host)
    }

    /// Runs the functions that processors have registered, the latest first.
    pub fn postprocess(&mut self, stream: &mut Stream, host: &mut dyn Host) -> Result<(), Failure> {
        while let Some([function, data]) = self.jobs.last_mut().and_then(|job| job.callbacks.pop()) {
            self.rewrite(function, Some(data), stream, host)?;
        }
        Ok(())
    }

    fn rewrite(
        &mut self,
        function: Value,
        data: Option<Value>,
        stream: &mut Stream,
        host: &mut dyn Host,
    ) -> Result<(), Failure> {
        let [file, tokens, source] = self.hand_over(stream).map_err(|trap| self.failure(trap, Vec::new()))?;
        Run::new(self, host).call(function, &Vec::from_iter(data.into_iter().chain([file, tokens, source])))?;
        *stream = Stream::unpack(&self.heap, tokens, source).map_err(|trap| self.failure(trap, Vec::new()))?;
        Ok(())
    }

    fn hand_over(&mut self, stream: &Stream) -> Outcome<[Value; 3]> {
        let job = self.jobs.last_mut().ok_or("no file is being processed")?;
        job.tokens = self.heap.new_array(Token::pack(stream.tokens.iter().copied()))?;
        job.source = self.heap.new_array(Array::of_bytes(Kind::Text, stream.source.clone()))?;
        Ok([self.heap.new_text(&job.file)?, job.tokens, job.source])
    }
}
