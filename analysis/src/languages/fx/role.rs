//! The four kinds of FX file, and the functions that fxv calls in each.

use std::path::Path;

use vm::fx::{Builtin, Entry};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Model,
    Detector,
    Encoder,
    Decoder,
}

impl Role {
    pub const ALL: [Role; 4] = [Self::Model, Self::Detector, Self::Encoder, Self::Decoder];
    pub(super) const EXTENSIONS: [&str; 4] = ["cfg", "det", "enc", "dec"];

    pub fn extension(self) -> &'static str {
        Self::EXTENSIONS[self as usize]
    }

    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = crate::paths::extension(path);
        Self::ALL.into_iter().find(|role| role.extension() == extension)
    }

    /// Its name with an article, for messages.
    pub fn noun(self) -> &'static str {
        ["a model", "a detector", "an encoder", "a decoder"][self as usize]
    }

    pub(super) fn entry_points(self) -> impl Iterator<Item = &'static EntryPoint> {
        ENTRY_POINTS.iter().filter(move |it| it.role.is_none_or(|role| role == self))
    }

    pub(super) fn allows(self, builtin: Builtin) -> bool {
        match builtin {
            Builtin::Vmi | Builtin::Vmx => self == Self::Model,
            Builtin::Read | Builtin::Write => matches!(self, Self::Encoder | Self::Decoder),
            _ => true,
        }
    }
}

pub(super) struct EntryPoint {
    pub(super) entry: Entry,
    pub(super) name: &'static str,
    /// `None` if every role has it.
    pub(super) role: Option<Role>,
    /// Each argument's usual name and meaning.
    pub(super) parameters: &'static [(&'static str, &'static str)],
    pub(super) about: &'static str,
}

impl EntryPoint {
    pub(super) fn of(entry: Entry) -> &'static Self {
        &ENTRY_POINTS[entry as usize]
    }

    pub(super) fn signature(&self) -> String {
        let parameters: Vec<_> = self.parameters.iter().map(|(name, _)| format!("int {name}")).collect();
        format!("int {}({})", self.name, parameters.join(", "))
    }
}

const C4: (&str, &str) = ("c4", "The last four whole bytes, the latest in the low eight bits.");
const BIT: &[(&str, &str)] = &[
    ("y", "The bit just coded."),
    ("c0", "The bits of the current byte so far, behind a leading 1: from 1 to 255."),
    ("bpos", "How many bits of the current byte are known: 0 to 7."),
    C4,
];
const ARGUMENT: (&str, &str) = ("info", "The block's `info` from its detector, or its offset if that is -1.");

/// The entry points, in the order of [`Entry`].
pub(super) const ENTRY_POINTS: [EntryPoint; 8] = [
    EntryPoint {
        entry: Entry::Main,
        name: "main",
        role: None,
        parameters: &[],
        about: "Runs **twice** when the file is loaded, on the same globals. A model creates its components here.",
    },
    EntryPoint {
        entry: Entry::Block,
        name: "block",
        role: Some(Role::Model),
        parameters: &[
            ("info", "What the detector said of the block, such as a row width, or -1."),
            ("reserved", "Always 0."),
        ],
        about: "Runs before each block of the stream.",
    },
    EntryPoint {
        entry: Entry::Update,
        name: "update",
        role: Some(Role::Model),
        parameters: BIT,
        about: "Runs after each bit, to choose the contexts for the next one.",
    },
    EntryPoint {
        entry: Entry::ByteUpdate,
        name: "byteupdate",
        role: Some(Role::Model),
        parameters: &[C4],
        about: "Runs after each whole byte, before `bitupdate`. Give each CM its contexts here.",
    },
    EntryPoint {
        entry: Entry::BitUpdate,
        name: "bitupdate",
        role: Some(Role::Model),
        parameters: BIT,
        about: "Runs after each bit in place of `update`, once every CM has fed its set. It must follow `byteupdate`.",
    },
    EntryPoint {
        entry: Entry::Detect,
        name: "detect",
        role: Some(Role::Detector),
        parameters: &[C4, ("pos", "The byte's offset within this scan, or `RESET`, or `REQUEST`.")],
        about: "Sees each byte, and returns `NONE`, `START`, `INFO` or `END`. After any but `NONE` it is called with \
            `REQUEST`, and returns the start, the info or the end.",
    },
    EntryPoint {
        entry: Entry::Encode,
        name: "encode",
        role: Some(Role::Encoder),
        parameters: &[ARGUMENT, ("len", "The length of the block.")],
        about: "Reads a block and writes its transformed form.",
    },
    EntryPoint {
        entry: Entry::Decode,
        name: "decode",
        role: Some(Role::Decoder),
        parameters: &[ARGUMENT, ("len", "The length of what the encoder wrote.")],
        about: "Reads what the encoder wrote, writes the block again, and returns how many bytes it wrote.",
    },
];
