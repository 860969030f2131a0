//! The built-ins for token processors.

use super::{bytes_of_part, integer};
use crate::languages::fixscript::heap::{Array, Kind};
use crate::languages::fixscript::machine::Machine;
use crate::languages::fixscript::processing::{Host, Job, Refusal, Stream, Token};
use crate::languages::fixscript::run::Run;
use crate::languages::fixscript::value::{Outcome, Trap, Value, message};
use crate::languages::fixscript::{LineMap, text};

fn job<'r>(run: &'r mut Run) -> Outcome<&'r mut Job> {
    Ok(run.machine.jobs.last_mut().ok_or("cannot be called outside token processing")?)
}

/// The compiler may run other processors, and their calls go on top of the current one.
fn ask<T>(run: &mut Run, request: impl FnOnce(&mut dyn Host, &mut Machine) -> Result<T, Refusal>) -> Outcome<T> {
    run.machine.frames.push(run.frame);
    let answer = request(run.host, run.machine);
    run.machine.frames.pop();
    answer.map_err(|refusal| match refusal {
        Refusal::Message(message) => message.into(),
        Refusal::Stopped(cause) => Trap::Stop(cause),
    })
}

pub(super) fn query(run: &mut Run, v: &[Value]) -> Outcome {
    job(run)?;
    let name = String::from_iter(run.machine.heap.array(v[0])?.chars());
    let (summary, machine) = (ask(run, |host, machine| host.query(machine, &name))?, &mut *run.machine);
    if v[1].is_true() {
        machine.heap.resize(v[1], 0)?;
        machine.heap.append(v[1], Array::of_text(Kind::Text, summary.file))?;
    }
    for (name, constant, origin) in summary.constants.into_iter().filter(|_| v[2].is_true()) {
        let (name, mut value) = (machine.heap.new_text(name)?, machine.value_of(&constant)?);
        if let Some((file, name)) = origin {
            let reference = vec![value, machine.heap.new_text(file)?, machine.heap.new_text(name)?];
            value = machine.heap.new_list(reference)?;
        }
        machine.heap.set_entry(v[2], name, value)?;
    }
    for (list, names) in [(v[3], summary.variables), (v[4], summary.functions)] {
        for name in names.into_iter().filter(|_| list.is_true()) {
            let name = machine.heap.new_text(name)?;
            machine.heap.push(list, name)?;
        }
    }
    Ok(Value::ZERO)
}

pub(super) fn line(run: &mut Run, v: &[Value]) -> Outcome {
    let Job { mut file, mut tokens, mut source, .. } = job(run)?.clone();
    if let [name, given_tokens, given_source, _] = *v {
        (tokens, source) = (given_tokens, given_source);
        if name.is_true() {
            file = run.machine.heap.array(name)?.chars().collect();
        }
    }
    let stream = Stream::unpack(&run.machine.heap, tokens, source)?;
    run.machine.heap.work(stream.tokens.len())?;
    let map = stream.line_map(run.host);
    let (file, line) = map.origin(&file, integer(v[v.len() - 1], "line")?);
    run.machine.heap.new_text(format!("{file}({line})"))
}

impl Stream {
    /// Reads the map from the declaration of `@stack_trace_lines` among the tokens.
    pub fn line_map(&self, host: &dyn Host) -> LineMap {
        let text = |token: &Token| token.text(&self.source).unwrap_or_default();
        let head = ["const", "@", LineMap::CONSTANT, "="].map(str::as_bytes);
        let declaration = self.tokens.windows(5).find(|window| window[..4].iter().map(text).eq(head));
        declaration.and_then(|it| host.unquote(text(&it[4]))).map(|it| LineMap::read(&it)).unwrap_or_default()
    }
}

pub(super) fn postprocess(run: &mut Run, v: &[Value]) -> Outcome {
    let job = job(run)?;
    if !v[0].is_function() {
        return Err(message::NOT_AN_ARRAY.into());
    }
    job.callbacks.push([v[0], v[1]]);
    Ok(Value::ZERO)
}

pub(super) fn compile(run: &mut Run, v: &[Value]) -> Outcome {
    job(run)?;
    let stream = match *v {
        [tokens, source] => Stream::unpack(&run.machine.heap, tokens, source)?,
        _ => bytes_of_part(&mut run.machine.heap, v)
            .map(|source| Stream { tokens: run.host.tokenize(&source, 1), source })?,
    };
    // Code is never freed, so it must not be cheap to make.
    run.machine.heap.meter.spend(u32::try_from(100 * (stream.tokens.len() + 10)).unwrap_or(u32::MAX))?;
    let (functions, heap) = (ask(run, |host, machine| host.compile(machine, stream))?, &mut run.machine.heap);
    let hash = heap.new_hash()?;
    for (name, function) in functions {
        let name = heap.new_text(name)?;
        heap.set_entry(hash, name, Value::function(function))?;
    }
    Ok(hash)
}

pub(super) fn parse(run: &mut Run, v: &[Value]) -> Outcome {
    job(run)?;
    let heap = &mut run.machine.heap;
    let (bytes, start) = (bytes_of_part(heap, &v[2..v.len() - 1])?, heap.array(v[1])?.len() as i32);
    let tokens = run.host.tokenize(&bytes, integer(v[v.len() - 1], "line")?);
    heap.append(v[1], Array::of_bytes(Kind::Plain, bytes))?;
    heap.append(v[0], Token::pack(tokens.into_iter().map(|it| Token { offset: start + it.offset, ..it })))?;
    Ok(v[0])
}

pub(super) fn unquote(run: &mut Run, v: &[Value]) -> Outcome {
    job(run)?;
    let literal = bytes_of_part(&mut run.machine.heap, v)?;
    run.machine.heap.new_text(run.host.unquote(&literal).ok_or("syntax error")?)
}

pub(super) fn quote(run: &mut Run, v: &[Value]) -> Outcome {
    job(run)?;
    let mut literal = String::new();
    text::quote(&mut literal, run.machine.heap.array(v[0])?, true);
    run.machine.heap.new_array(Array::of_bytes(Kind::Text, literal.into()))
}
