//! The names and keywords that every FX file has, with their documentation.

use syntax::fx::SyntaxKind;
use vm::fx::Builtin;

pub(super) struct BuiltinFunction {
    pub(super) name: &'static str,
    /// `None` for `exit`, which is an instruction rather than a call.
    pub(super) native: Option<Builtin>,
    pub(super) parameters: &'static [(&'static str, &'static str)],
    pub(super) about: &'static str,
}

impl BuiltinFunction {
    pub(super) fn signature(&self) -> String {
        format!("{}({})", self.name, Vec::from_iter(self.parameters.iter().map(|&(name, _)| name)).join(", "))
    }
}

const KIND: (&str, &str) = ("kind", "The kind of component, such as `CM` or `MX`.");
const BUFFER: (&str, &str) = ("array", "Used as bytes, whatever its type.");
const COUNT: (&str, &str) = ("count", "How many bytes. -1 seeks to the start, and -2 to the end.");

pub(super) const FUNCTIONS: [BuiltinFunction; 6] = [
    BuiltinFunction {
        name: "vmi",
        native: Some(Builtin::Vmi),
        parameters: &[
            KIND,
            ("index", "Counts from 0 for each kind, in order."),
            ("a", ""),
            ("b", ""),
            ("c", ""),
            ("d", ""),
        ],
        about: "Creates a component. It works only in a model, while `main` runs. The kind decides what the last four \
            arguments mean.",
    },
    BuiltinFunction {
        name: "vmx",
        native: Some(Builtin::Vmx),
        parameters: &[KIND, ("index", "The index that `vmi` gave it."), ("value", "Usually a context.")],
        about: "Drives a component, usually by giving it a context. It works only in a model, and not while `main` runs.",
    },
    BuiltinFunction {
        name: "read",
        native: Some(Builtin::Read),
        parameters: &[BUFFER, COUNT],
        about: "Reads up to `count` bytes of a transform's input, and returns how many it got.",
    },
    BuiltinFunction {
        name: "write",
        native: Some(Builtin::Write),
        parameters: &[BUFFER, COUNT],
        about: "Writes `count` bytes of a transform's output, and returns that count. A seek to the end returns the position.",
    },
    BuiltinFunction {
        name: "printf",
        native: Some(Builtin::Printf),
        parameters: &[("format", "As in C, without floating point and `%n`."), ("...", "Five values at most.")],
        about: "Prints as C's `printf` does, and returns the number of bytes printed.",
    },
    BuiltinFunction {
        name: "exit",
        native: None,
        parameters: &[("value", "What the entry point returns.")],
        about: "Leaves the entry point that fxv called. fxv carries on, and its JIT ignores this call altogether.",
    },
];

/// The name, value and meaning of each constant that is not a kind of component.
pub(super) const CONSTANTS: [(&str, i32, &str); 8] = [
    ("NONE", 0, "A detector returns this when it has nothing to say."),
    ("START", 1, "A detector returns this when a block of its type has begun. It is then asked where."),
    ("INFO", 2, "A detector returns this when it knows the block's `info`. It is then asked for it."),
    ("END", 3, "A detector returns this when its block has ended. It is then asked where."),
    ("RESET", -2, "As a detector's `pos`: a new scan starts, so forget the last."),
    ("REQUEST", -1, "As a detector's `pos`: return the number that goes with the last answer."),
    ("false", 0, ""),
    ("true", 1, ""),
];

/// A keyword's form and meaning, for those that differ from C's.
pub(super) fn keyword(kind: SyntaxKind) -> Option<(&'static str, &'static str)> {
    use SyntaxKind::*;
    Some(match kind {
        CharKw => ("char", "8 bits, **unsigned**. A store truncates; a cast or a return type does not."),
        VoidKw => {
            ("void", "Another spelling of `char`. Every function yields a value, if only the last that it evaluated.")
        }
        ShortKw => ("short", "16 bits, **unsigned**. A store truncates; a cast or a return type does not."),
        IntKw => ("int", "32 bits, wrapping. Comparison and division are signed, but `>>` shifts in zeros."),
        EnumKw => {
            ("enum {A, B=5, C};", "Constants, global only. A value is one literal, without a sign or an operator.")
        }
        SizeofKw => ("sizeof(type)", "1, 2 or 4. It takes only a type."),
        DistanceKw => (
            "distance flag pairs name;",
            "Follows brackets. `pairs` is a `char` array of opener, closer, …; with the flag `true`, a byte that closes \
            does not also open, as quotes need.\n\n`name = name + byte` feeds it, and `name = 0` forgets all open brackets. \
            The value is `256 × opener + distance` (255 at most) for the innermost, or 0.",
        ),
        ColumnKw => (
            "column limit maxFirst newline name;",
            "Follows lines. `name = name + byte` feeds it.\n\nFrom the low byte up, the value holds the line's first \
            character (`maxFirst` at most), the column (`limit` at most), the byte above, and 1 right after a line's first \
            character.",
        ),
        TableKw => (
            "table marks cells name;",
            "Follows the cells of a table. Both arrays hold `int` pairs of value and mask: `marks` for the table's start, \
            its end and a new row, and `cells` for each separator.\n\n`name = name + c4` feeds it, and `name = 0` resets \
            it. The value is the position in the block of the cell above.",
        ),
        RecordKw => (
            "record name;",
            "Guesses a fixed record length. `name = name + byte` feeds it, and `name = 0` resets it.\n\nThe low 16 bits \
            of the value are the length, and the high ones the distance to the same byte before (255 at most).",
        ),
        DictionaryKw => (
            "dictionary \"file\" buffer name;",
            "A list of words: a count on the first line of the file, and a word on each other. `buffer` is a `char[64]`.\n\n\
            `name = 0` finds the index of the word in the buffer, `name = 1` its codeword, and `name = 2` the codeword and \
            length of it or of all but its last letter; each gives -1 for none. `name = codeword` copies that word into \
            the buffer and gives its length.",
        ),
        _ => return None,
    })
}
