//! The built-in functions. One table holds each signature with its documentation and its code.

mod arrays;
mod others;
mod strings;
mod tokens;

use std::ops::Range;

use super::heap::{Array, Heap, Kind};
use super::run::Run;
use super::value::{Outcome, Value};

pub(super) const MAX_PARAMETERS: usize = 6;

pub struct Builtin {
    pub name: &'static str,
    pub parameters: &'static [&'static str],
    pub documentation: &'static str,
    /// `None` for `funcref_call`, which is written in the machine's own code.
    pub(super) call: Option<fn(&mut Run, &[Value]) -> Outcome>,
}

impl Builtin {
    pub(super) fn signature(&self) -> String {
        format!("{}#{}", self.name, self.parameters.len())
    }
}

/// The result of a built-in that has none.
fn nothing(done: Outcome<()>) -> Outcome {
    done.map(|()| Value::ZERO)
}

fn integer(value: Value, name: &str) -> Outcome<i32> {
    if value.is_int() { Ok(value.int()) } else { Err(format!("{name} must be an integer").into()) }
}

/// `complaint` is for a negative one.
fn natural(value: Value, name: &str, complaint: &'static str) -> Outcome<i32> {
    Ok(Some(integer(value, name)?).filter(|&it| it >= 0).ok_or(complaint)?)
}

/// The array that comes first, and all of it or the part that the offset and the count after it say.
fn part<'h>(heap: &'h Heap, arguments: &[Value]) -> Outcome<(&'h Array, Range<usize>)> {
    let array = heap.array(arguments[0])?;
    match *arguments {
        [_, offset, count, ..] => Ok((array, array.range(integer(offset, "off")?, integer(count, "len")?)?)),
        _ => Ok((array, 0..array.len())),
    }
}

fn copy_of_part(heap: &mut Heap, arguments: &[Value]) -> Outcome<Array> {
    let copy = part(heap, arguments).map(|(array, range)| array.extract(range))?;
    heap.work(copy.len())?;
    Ok(copy)
}

fn bytes_of_part(heap: &mut Heap, arguments: &[Value]) -> Outcome<Vec<u8>> {
    let bytes = part(heap, arguments).and_then(|(array, range)| array.bytes(range))?.into_owned();
    heap.work(bytes.len())?;
    Ok(bytes)
}

/// Appends `new` to the destination if there is one, and gives whichever holds it.
fn deliver(heap: &mut Heap, destination: Option<Value>, new: Array) -> Outcome {
    match destination {
        Some(destination) => heap.append(destination, new).map(|()| destination),
        None => heap.new_array(new),
    }
}

macro_rules! builtins {
    ($($name:ident $(($($parameter:ident),*))+ $documentation:literal $(=> $call:expr)?;)*) => {
        pub static BUILTINS: std::sync::LazyLock<Vec<Builtin>> = std::sync::LazyLock::new(|| {
            let mut all = Vec::new();
            $(
                let (name, documentation) = (stringify!($name), $documentation);
                let call = builtins!(@call $($call)?);
                $(all.push(Builtin { name, parameters: &[$(stringify!($parameter)),*], documentation, call });)+
            )*
            all
        });
    };
    (@call) => { None };
    (@call $call:expr) => {{
        let call: fn(&mut Run, &[Value]) -> Outcome = $call;
        Some(call)
    }};
}

builtins! {
    clone (value) "A copy that shares its elements. A constant string and a shared array are their own copies."
        => |run, v| run.machine.heap.copy(v[0]);
    clone_deep (value) "A copy of all that the value reaches, with the same sharing and cycles."
        => |run, v| run.machine.heap.copy_deeply(v[0]);

    array_create (length) (length, element_size) "An array of zeros. Its elements start at 1, 2 or 4 bytes each."
        => |run, v| arrays::create(&mut run.machine.heap, Kind::Plain, v);
    array_create_shared (length, element_size)
        "An array of zeros whose length and element size (1, 2 or 4) are fixed. It holds bits only, and no references."
        => |run, v| arrays::create(&mut run.machine.heap, Kind::Shared, v);
    array_get_shared_count (array) "How many heaps hold a shared array. In fxlab that is 1." => arrays::shared_count;
    array_get_element_size (array) "The bytes that each element takes now: 1, 2 or 4." => arrays::element_size;
    array_set_length (array, length) "Cuts the array short, or fills it up with zeros." => arrays::set_length;
    array_copy (dest, dest_off, src, src_off, count) "Overwrites elements with others. The two ranges may overlap."
        => arrays::copy;
    array_fill (array, value) (array, off, count, value) "Stores the value in every element, or in those of a range."
        => arrays::fill;
    array_extract (array, off, count) "A new array with these elements. Of a string, it is a string that can be changed."
        => arrays::extract;
    array_insert (array, off, value) "Puts one element in before `off`." => arrays::insert;
    array_insert_array (dest, idx, src) (dest, idx, src, off, len) "Puts the elements of `src` in before `idx`."
        => |run, v| arrays::replace(&mut run.machine.heap, v[0], [v[1], v[1]], &v[2..]);
    array_append (array, other) (array, other, off, count) "Adds the elements of `other` at the end." => arrays::append;
    array_replace_range (dest, start, end, src) (dest, start, end, src, off, len)
        "Puts the elements of `src` in the place of those from `start` up to, but without, `end`."
        => |run, v| arrays::replace(&mut run.machine.heap, v[0], [v[1], v[2]], &v[3..]);
    array_remove (array, off) (array, off, count) "Takes out one element, or `count` of them." => arrays::remove;
    array_clear (array) "Takes out all elements." => |run, v| nothing(run.machine.heap.resize(v[0], 0));
    object_create (size) "An array of zeros, for use as an object with so many fields." => arrays::create_object;
    object_extend (obj, size) "Lengthens an object to so many fields, and gives it." => arrays::extend_object;

    string_const (s) (s, off, len) "The one constant string with these characters." => strings::constant;
    string_parse_int (s) (s, default_value) (s, off, len) (s, off, len, default_value)
        "Reads a decimal integer. Other text gives the default value, or else the error `parse error`."
        => strings::parse_int;
    string_parse_float (s) (s, default_value) (s, off, len) (s, off, len, default_value)
        "Reads a float. Other text gives the default value, or else the error `parse error`." => strings::parse_float;
    string_parse_long (s) (s, off, len) (s, off, len, default_lo, default_hi)
        "Reads a 64-bit integer, as two results. If the second is no integer, it is an error." => strings::parse_long;
    string_parse_double (s) (s, off, len) (s, off, len, default_lo, default_hi)
        "Reads a double, as two results. If the second is no integer, it is an error." => strings::parse_double;
    string_from_long (lo, hi) (s, lo, hi) "A 64-bit integer as text, in a new string or at the end of `s`."
        => |run, v| strings::from_halves(run, v, |bits| bits.cast_signed().to_string());
    string_from_double (lo, hi) (s, lo, hi) "A double as text, in a new string or at the end of `s`."
        => |run, v| strings::from_halves(run, v, |bits| super::numbers::format(f64::from_bits(bits), 17));
    string_from_utf8 (arr) (s, arr) (arr, off, len) (s, arr, off, len)
        "Decodes UTF-8, into a new string or to the end of `s`." => strings::from_utf8;
    string_to_utf8 (s) (arr, s) (s, off, len) (arr, s, off, len)
        "Encodes as UTF-8, into a new array or to the end of `arr`." => strings::to_utf8;

    weakref_create (obj) (obj, container) (obj, container, key)
        "A reference that does not keep `obj` alive. Once `obj` is collected, the key, or else the reference itself, \
        is removed from a container that is a hash, or appended to one that is an array." => others::create_weak;
    weakref_get (reference) "The target of a weak reference, or 0 if that has been collected." => others::get_weak;
    funcref_call (func, params) "Calls a function reference with the elements of an array as its arguments.";

    hash_get (hash, key, default_value) "The value of a key, or the default value if there is no such key."
        => |run, v| Ok(others::with_hash(run, v[0])?.entry(v[0], v[1])?.unwrap_or(v[2]));
    hash_entry (hash, idx) "The key and the value at a position, as two results. Both are 0 if there is none."
        => others::hash_entry;
    hash_contains (hash, key) "Whether the hash has this key."
        => |run, v| Ok(others::with_hash(run, v[0])?.entry(v[0], v[1])?.is_some().into());
    hash_remove (hash, key) "Takes out a key, which must be there, and gives its value." => others::hash_remove;
    hash_keys (hash) "A new array of the keys, in the order of insertion." => |run, v| others::list(run, v[0], 0..1);
    hash_values (hash) "A new array of the values, in the order of insertion." => |run, v| others::list(run, v[0], 1..2);
    hash_pairs (hash) "A new array with each key followed by its value." => |run, v| others::list(run, v[0], 0..2);
    hash_clear (hash) "Takes out all entries." => |run, v| nothing(others::with_hash(run, v[0])?.clear_hash(v[0]));

    error (message) "`[message, trace]`, where the trace lists the calls that led here, the innermost first."
        => |run, v| run.machine.error(v[0], None, run.frame);
    log (value) "Prints a line: a string's own characters, or the `to_string` of anything else." => others::log;
    dump (value) "Prints a value with one element on each line." => others::dump;
    to_string (value) (value, newlines) "The value as text, with strings in quotes." => others::to_string;
    heap_collect () "Frees all that cannot be reached, and clears the weak references to it." => others::collect;
    heap_size () "The size of the heap in KiB."
        => |run, _| Ok(run.machine.heap.bytes().div_ceil(1024).min(i32::MAX as usize).into());
    perf_reset () "Starts the stopwatch of `perf_log` anew." => others::reset_stopwatch;
    perf_log (msg) "Prints a line with the time since the last `perf_log`, and since `perf_reset`." => others::log_time;

    serialize (value) (buf, value)
        "A value as bytes, in a new array or at the end of `buf`. It must reach no function or weak reference."
        => others::serialize;
    unserialize (buf) (buf, off, len) "The one value that these bytes hold." => others::unserialize;
    unserialize (buf, off_ref) "The value that starts at the offset `off_ref[0]`, which is then moved past it."
        => others::unserialize_next;

    script_query (name, file_name, constants, locals, functions)
        "For processors. Loads a script, and fills in its file name, its constants, and its public variables and \
        functions. Pass `null` for what is not wanted." => tokens::query;
    script_line (line) (fname, tokens, src, line)
        "For processors. `script.fix(12)`, with which the message of an error should start." => tokens::line;
    script_postprocess (func, data)
        "For processors. Has `func(data, fname, tokens, src)` called after the last `use`. The latest comes first."
        => tokens::postprocess;
    script_compile (src) (tokens, src)
        "For processors. Compiles a script, and gives a hash from `name#arity` to each of its public functions."
        => tokens::compile;
    tokens_parse (tokens, src, s, line) (tokens, src, s, off, len, line)
        "For processors. Appends the UTF-8 bytes `s` to `src` and their tokens to `tokens`, which it gives." => tokens::parse;
    token_parse_string (s) (s, off, len) "For processors. The characters of a string or character literal."
        => tokens::unquote;
    token_escape_string (s) "For processors. A string as a literal in UTF-8, with its quotes." => tokens::quote;
}
