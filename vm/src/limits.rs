//! What keeps a script from running away.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A step is one turn of a loop, or one call that was not inlined.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    MainSteps,
    CallSteps,
    ProgramSteps,
    ProcessorSteps,
    ProcessorMib,
    StackKib,
    MemoryMib,
    PrintedKib,
    OutputMib,
}

struct Facts {
    /// The limit's key in the settings.
    key: &'static str,
    default: u64,
    /// What the limit counts.
    meaning: &'static str,
}

impl Limit {
    pub const ALL: [Limit; 9] = [
        Self::MainSteps,
        Self::CallSteps,
        Self::ProgramSteps,
        Self::ProcessorSteps,
        Self::ProcessorMib,
        Self::StackKib,
        Self::MemoryMib,
        Self::PrintedKib,
        Self::OutputMib,
    ];

    const fn facts(self) -> Facts {
        let (key, default, meaning) = match self {
            Self::MainSteps => ("main-steps", 200_000_000, "steps in one pass of `main`"),
            Self::CallSteps => ("call-steps", 200_000_000, "steps in one call of an entry point"),
            Self::ProgramSteps => ("program-steps", 2_000_000_000, "steps in one run of a program"),
            Self::ProcessorSteps => ("processor-steps", 200_000_000, "steps of token processors for one file"),
            Self::ProcessorMib => ("processor-mib", 512, "MiB of memory for token processors"),
            Self::StackKib => ("stack-kib", 2048, "KiB of stack for recursive calls"),
            Self::MemoryMib => ("memory-mib", 4096, "MiB of arrays, tables and other data"),
            Self::PrintedKib => ("printed-kib", 16_384, "KiB of printed text"),
            Self::OutputMib => ("output-mib", 1024, "MiB of output from a transform"),
        };
        Facts { key, default, meaning }
    }

    pub const fn key(self) -> &'static str {
        self.facts().key
    }

    pub const fn meaning(self) -> &'static str {
        self.facts().meaning
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Self {
        Self(Limit::ALL.map(|limit| limit.facts().default))
    }
}

impl Limits {
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    #[must_use]
    pub fn with(mut self, limit: Limit, value: u64) -> Self {
        self.0[limit as usize] = value;
        self
    }

    /// The limit in bytes, for one that counts KiB or MiB.
    pub fn bytes(&self, limit: Limit) -> u64 {
        let unit =
            if matches!(limit, Limit::MemoryMib | Limit::ProcessorMib | Limit::OutputMib) { 1 << 20 } else { 1 << 10 };
        self.get(limit).saturating_mul(unit)
    }
}

/// Asks a run to stop. Clones share the request.
#[derive(Debug, Clone, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A number of bytes, shown in the unit that suits it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Size(pub u64);

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (amount, unit) = match self.0 {
            0..1024 => return write!(f, "{} B", self.0),
            1024..0x10_0000 => (self.0 as f64 / 1024.0, "KiB"),
            _ => (self.0 as f64 / 1_048_576.0, "MiB"),
        };
        write!(f, "{} {unit}", format!("{amount:.1}").trim_end_matches(".0"))
    }
}
