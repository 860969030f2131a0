//! The 19 components.

use std::ops::{Range, RangeInclusive};

use super::{Default, Drive, Field, Meaning, Output, Rate, Spec};

const A: usize = 0;
const B: usize = 1;
const C: usize = 2;
const D: usize = 3;

const fn part(name: &'static str, argument: usize, bits: Range<u32>, about: &'static str) -> Field {
    Field {
        name,
        argument,
        shift: bits.start,
        bits: bits.end - bits.start,
        is_signed: false,
        default: Default::Zero,
        meaning: Meaning::Number,
        valid: i32::MIN..=i32::MAX,
        tuning: None,
        about,
    }
}

const fn whole(name: &'static str, argument: usize, about: &'static str) -> Field {
    part(name, argument, 0..32, about).signed()
}

impl Field {
    const fn signed(self) -> Self {
        Self { is_signed: true, ..self }
    }

    const fn or(self, value: i32) -> Self {
        Self { default: Default::Value(value), ..self }
    }

    const fn jointly(self, value: i32) -> Self {
        Self { default: Default::Jointly(value), ..self }
    }

    const fn is(self, meaning: Meaning) -> Self {
        Self { meaning, ..self }
    }

    const fn valid(self, valid: RangeInclusive<i32>) -> Self {
        Self { valid, ..self }
    }

    const fn tuned(self, range: RangeInclusive<i32>) -> Self {
        Self { tuning: Some(range), ..self }
    }
}

const fn drive(value: &'static str, effect: &'static str) -> Drive {
    Drive { value, effect, has_result: false, is_needed: true, second: None, rate: Rate::Any }
}

impl Drive {
    const fn each_bit(self) -> Self {
        Self { rate: Rate::EachBit, ..self }
    }

    const fn each_byte(self) -> Self {
        Self { rate: Rate::EachByte, ..self }
    }
}

const fn optional(drive: Drive) -> Option<Drive> {
    Some(Drive { is_needed: false, ..drive })
}

const fn asking(drive: Drive) -> Drive {
    Drive { has_result: true, ..drive }
}

const fn slot(name: &'static str, argument: usize, bits: Range<u32>, about: &'static str) -> Field {
    part(name, argument, bits, about).is(Meaning::Slot)
}

const fn source(argument: usize) -> Field {
    whole("source", argument, "the slot that it reads").is(Meaning::Slot)
}

const fn bound(name: &'static str, argument: usize, bits: Range<u32>, value: i32, about: &'static str) -> Field {
    part(name, argument, bits, about).jointly(value).tuned(0..=63)
}

const fn states(bits: Range<u32>) -> Field {
    part("states", A, bits, "the state table: 0 for the built-in one, or a STA's index plus 1").is(Meaning::StateTable)
}

const CONTEXTS: Field =
    whole("contexts", A, "how many contexts it tells apart").is(Meaning::PowerOfTwo).valid(1..=i32::MAX);
const CONTEXT_BITS: Field = whole("bits", A, "how many low bits of the context count").valid(0..=30);
const SET: Field = whole("set", C, "the input set that it feeds").is(Meaning::FedSet).valid(0..=i32::MAX);
const SET_OR_SLOT: Field = whole("set", C, "the input set that it feeds, or -1 to fill a slot instead")
    .is(Meaning::FedSet)
    .valid(-1..=i32::MAX);
const LIMIT: &str = "the count at which a cell stops slowing down; lower forgets faster";

macro_rules! kinds {
    ($($kind:ident => $spec:expr,)*) => {
        /// In the order of their numbers.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Kind { $($kind,)* }

        impl Kind {
            pub const ALL: &[Kind] = &[$(Kind::$kind,)*];

            pub fn spec(self) -> &'static Spec {
                static SPECS: &[Spec] = &[$($spec,)*];
                &SPECS[self as usize]
            }
        }
    };
}

kinds! {
    Smc => Spec {
        name: "SMC",
        title: "direct context map",
        about: "Keeps one adaptive probability for each context. With exactly 256 contexts, each \
            starts at the probability of the bit-history state of that number.",
        arguments: ["contexts", "limit", "set", ""],
        fields: &[CONTEXTS, whole("limit", B, LIMIT).or(1023).tuned(1..=1023), SET_OR_SLOT],
        output: Output::SlotOrInput,
        drive: Some(drive("context", "Trains the last context on the bit just coded, and selects the next. Call it for every bit.").each_bit()),
    },
    Apm1 => Spec {
        name: "APM1",
        title: "fixed-rate probability map",
        about: "Refines another prediction: for each context it learns a curve of 33 points from \
            that prediction to a better one.",
        arguments: ["contexts", "rate", "source", ""],
        fields: &[CONTEXTS, whole("rate", B, "each bit moves a point by 1/2^rate of its error").tuned(1..=16), source(C)],
        output: Output::Slot,
        drive: optional(drive("context", "Selects the curve.")),
    },
    Ds => Spec {
        name: "DS",
        title: "direct bit histories",
        about: "Keeps a bit-history state for each context, in one table that its lanes share, and \
            learns for each lane what a state predicts.",
        arguments: ["bits", "limit", "lanes", ""],
        fields: &[
            part("bits", A, 0..8, "how many low bits of the context count").valid(0..=30),
            states(16..32),
            part("limit", B, 0..16, LIMIT).tuned(1..=1023),
            whole("lanes", C, "how many contexts it follows at once").is(Meaning::Lanes).valid(1..=255),
        ],
        output: Output::Slot,
        drive: Some(drive("context", "Moves the next lane to a context. Call it once for each lane, for every bit.").each_bit()),
    },
    Avg => Spec {
        name: "AVG",
        title: "weighted average",
        about: "Averages the slots `first` and `second`. If `weight2` is not 0, it averages the four \
            slots from `first` on instead, and `vmx` chooses between two lists of weights. It always \
            divides by the sum of the first list.",
        arguments: ["weights", "other weights", "slots", ""],
        fields: &[
            part("weight0", A, 0..8, "the weight of the first slot").jointly(1).tuned(1..=63),
            part("weight1", A, 8..16, "the weight of the second").jointly(1).tuned(1..=63),
            part("weight2", A, 16..24, "the weight of the third").jointly(0),
            part("weight3", A, 24..32, "the weight of the fourth").jointly(0),
            part("other0", B, 0..8, "stands in for `weight0` while the last `vmx` value is 0"),
            part("other1", B, 8..16, "stands in for `weight1`"),
            part("other2", B, 16..24, "stands in for `weight2`"),
            part("other3", B, 24..32, "stands in for `weight3`"),
            slot("first", C, 0..8, "the first slot that it reads"),
            slot("second", C, 8..16, "the second, when it averages two"),
        ],
        output: Output::Slot,
        drive: optional(drive("choice", "With four slots, selects the first list of weights unless the value is 0.")),
    },
    Scm => Spec {
        name: "SCM",
        title: "small stationary context map",
        about: "Keeps a probability for each bit of a byte, for each context, and adapts it at a \
            fixed rate.",
        arguments: ["bits", "", "set", ""],
        fields: &[CONTEXT_BITS, SET],
        output: Output::Inputs(2),
        drive: optional(drive("context", "Selects the context for the next byte.").each_byte()),
    },
    Rcm => Spec {
        name: "RCM",
        title: "run context map",
        about: "Remembers the byte that last followed each hashed context, and how often in a row, \
            and predicts that it comes again.",
        arguments: ["memory", "gain", "set", ""],
        fields: &[
            whole("memory", A, "the size of its table, in units of 4 KiB").or(1).is(Meaning::PowerOfTwo),
            part("gain", B, 0..8, "scales its input").or(8).tuned(1..=30),
            SET,
        ],
        output: Output::Inputs(1),
        drive: Some(drive("hash", "Selects the context for the next byte. Call it when `bpos` is 0.").each_byte()),
    },
    Cm => Spec {
        name: "CM",
        title: "hashed context map",
        about: "The workhorse. For each of its lanes it looks a context up in a hash table of bit \
            histories and runs, and turns what it finds into six inputs.",
        arguments: ["memory", "lanes", "set", "gains"],
        fields: &[
            part("memory", A, 0..24, "the size of its table, in units of 4 KiB").or(1).is(Meaning::PowerOfTwo),
            states(24..32),
            part("lanes", B, 0..8, "how many contexts it follows at once").is(Meaning::Lanes).valid(0..=63),
            part("run-gain", B, 8..16, "scales the input from runs").or(4).tuned(0..=30),
            part("g1", B, 16..24, "scales the stretched probability").or(32).tuned(1..=60),
            part("g2", B, 24..32, "scales the linear probability; below 8 turns it off").or(12).tuned(1..=32),
            SET,
            part("g3", D, 8..16, "scales the stretched input of a history with only one kind of bit").or(32).tuned(1..=60),
            part("g4", D, 16..24, "scales the linear input of such a history").or(12).tuned(1..=60),
        ],
        output: Output::Inputs(6),
        drive: Some(Drive {
            second: Some("Leaves the next lane out for this byte."),
            ..asking(drive("hash", "Gives the next lane its context for this byte. Call it once for each lane when `bpos` \
                is 0. Within `bitupdate` it instead returns how many lanes have seen their context before.").each_byte())
        }),
    },
    Mx => Spec {
        name: "MX",
        title: "mixer",
        about: "Weighs all the inputs of a set into one prediction, and learns the weights. Each \
            context has weights of its own.",
        arguments: ["tuning", "contexts", "set", ""],
        fields: &[
            part("scale", A, 0..8, "scales the weighted sum").or(64).tuned(1..=255),
            part("dead-zone", A, 8..24, "an error up to this size trains nothing"),
            part("rate", A, 24..32, "how fast the weights learn").signed().or(28).tuned(1..=112),
            whole("contexts", B, "how many vectors of weights it keeps").valid(1..=i32::MAX),
            whole("set", C, "the input set that it reads").is(Meaning::ReadSet).valid(0..=i32::MAX),
        ],
        output: Output::Slot,
        drive: optional(drive("context", "Selects the weights. The value is not masked, and must be below `contexts`.")),
    },
    St => Spec {
        name: "ST",
        title: "constant",
        about: "A fixed prediction of `16 × value`, or a fixed input of `16 × (value − 128)`, which \
            gives a mixer its bias.",
        arguments: ["value", "", "set", ""],
        fields: &[whole("value", A, "the constant; 128 is neutral").or(128).valid(0..=255).tuned(0..=255), SET_OR_SLOT],
        output: Output::SlotOrInput,
        drive: optional(drive("value", "Replaces the prediction (0 to 4095) or the input (kept within ±2047).")),
    },
    Mm => Spec {
        name: "MM",
        title: "slot as an input",
        about: "Feeds a prediction to an input set. This is how one layer of mixers reaches the next.",
        arguments: ["mode", "source", "set", ""],
        fields: &[
            whole("mode", A, "0 feeds `stretch(p)`, 1 half of that, and more `(p − 2048) >> mode`"),
            source(B),
            SET,
        ],
        output: Output::Inputs(1),
        drive: None,
    },
    Dhs => Spec {
        name: "DHS",
        title: "hashed bit histories",
        about: "Like DS, but its lanes find their states in the buckets of a hash table. The script \
            chooses the bucket, and then steps through it.",
        arguments: ["bucket bits", "table bits", "set", "lanes"],
        fields: &[
            part("bucket-bits", A, 0..8, "a bucket has 2^n bytes: a check, and then states").valid(1..=30),
            states(16..24),
            part("table-bits", B, 0..8, "the table has 2^n buckets").valid(0..=30),
            SET_OR_SLOT,
            whole("lanes", D, "how many contexts it follows at once").is(Meaning::Lanes).valid(1..=i32::MAX),
        ],
        output: Output::SlotOrInput,
        drive: Some(Drive {
            second: Some("Moves the next lane on by that many states within its bucket."),
            ..asking(drive("hash", "Moves the next lane to the first state of a context's bucket. Returns 1 if that \
                state has seen a bit before.").each_bit())
        }),
    },
    Sm => Spec {
        name: "SM",
        title: "stationary map",
        about: "Keeps a probability for each bit of a symbol, for each context. A cell adapts more \
            slowly the more it has seen.",
        arguments: ["bits", "symbol bits", "set", ""],
        fields: &[
            CONTEXT_BITS,
            part("symbol-bits", B, 0..8, "the length of a symbol").valid(1..=30),
            part("gain", B, 8..16, "scales its inputs").or(16).tuned(1..=32),
            SET,
        ],
        output: Output::Inputs(2),
        drive: optional(drive("context", "Selects the context for the next symbol.")),
    },
    Sk => Spec {
        name: "SK",
        title: "value from the script",
        about: "Passes on a stretched prediction that the script works out itself, such as that of \
            a match model.",
        arguments: ["", "", "set", ""],
        fields: &[SET_OR_SLOT],
        output: Output::SlotOrInput,
        drive: Some(drive("value", "Sets the value, kept within ±2047. Above 0 predicts a 1 bit.")),
    },
    Apm2 => Spec {
        name: "APM2",
        title: "adaptive-rate probability map",
        about: "Like APM1, but with a chosen number of points, each of which adapts more slowly the \
            more it has seen.",
        arguments: ["contexts", "steps", "source", ""],
        fields: &[
            CONTEXTS,
            part("steps", B, 0..8, "the points on each curve").or(24).tuned(2..=31),
            part("first-count", B, 8..32, "the count that each point starts with; higher trusts the source more").tuned(0..=254),
            source(C),
        ],
        output: Output::Slot,
        drive: optional(drive("context", "Selects the curve, for one bit only.").each_bit()),
    },
    Err => Spec {
        name: "ERR",
        title: "error class",
        about: "Tells the script how wrong the last prediction was, for use as a context.",
        arguments: ["thresholds", "", "", ""],
        fields: &[
            part("low", A, 0..16, "an error above this is class 1").or(2047).tuned(1..=2047),
            part("high", A, 16..32, "an error above this is class 3").or(4095).tuned(1..=4094),
        ],
        output: Output::Nothing,
        drive: Some(asking(drive("unused", "Returns 0, 1 or 3."))),
    },
    Uas => Spec {
        name: "UAS",
        title: "gated bit-sequence map",
        about: "Predicts from the last bits, whatever their place in a byte, but only while the \
            script holds its gate open.",
        arguments: ["bits", "mask", "rate", ""],
        fields: &[
            whole("bits", A, "its table has 2^bits cells").valid(0..=30).tuned(1..=24),
            Field { default: Default::Mask, ..whole("mask", B, "which of the last bits count") },
            whole("rate", C, "each bit moves a cell by 1/2^rate of its error").or(5),
        ],
        output: Output::Slot,
        drive: Some(drive("gate", "Opens the gate if the low four bits of the value exceed 6.")),
    },
    Lmx => Spec {
        name: "LMX",
        title: "fixed blend",
        about: "Blends two predictions in a fixed proportion.",
        arguments: ["slots", "weight", "", ""],
        fields: &[
            slot("first", A, 0..8, "the first slot that it reads"),
            slot("second", A, 8..16, "the second"),
            whole("weight", B, "the share of the second, out of 4096").or(2048).tuned(1..=4095),
        ],
        output: Output::Slot,
        drive: None,
    },
    Sta => Spec {
        name: "STA",
        title: "state table",
        about: "Defines which bit histories a state byte can tell apart. STA `i` is state table \
            `i + 1` to the CM, DS and DHS components that are created after it.",
        arguments: ["b0 b1", "b2 b3", "b4 b5 cap", ""],
        fields: &[
            bound("b0", A, 0..16, 22, "the larger count stays below this when the smaller is 0"),
            bound("b1", A, 16..32, 56, "likewise when the smaller is 1"),
            bound("b2", B, 0..16, 16, "likewise when it is 2"),
            bound("b3", B, 16..32, 5, "likewise when it is 3"),
            bound("b4", C, 0..16, 1, "likewise when it is 4"),
            bound("b5", C, 16..24, 18, "below this total, a state also remembers the last bit"),
            bound("cap", C, 24..32, 30, "a bit cuts the opposite count down to below this"),
        ],
        output: Output::Nothing,
        drive: None,
    },
    Byt => Spec {
        name: "BYT",
        title: "tunable number",
        about: "Holds a number that the script reads, so that a tuner can search for it.",
        arguments: ["value", "maximum", "", ""],
        fields: &[
            whole("value", A, "the number, which a tuner varies up to `maximum`").tuned(0..=i32::MAX),
            whole("maximum", B, "the largest value that a tuner tries"),
        ],
        output: Output::Nothing,
        drive: Some(asking(drive("unused", "Returns the number."))),
    },
}
