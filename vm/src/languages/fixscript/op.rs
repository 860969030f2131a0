//! The instructions. Where there is a destination, it comes first.

use super::ir::Container;

/// A register's number, counted from the start of the frame.
pub(super) type Register = u16;
/// A position in the code.
pub(super) type Target = u32;

#[derive(Debug, Clone, Copy)]
pub(super) enum Op {
    Move(Register, Register),
    /// The bits and the flag of a value.
    Load(Register, u32, bool),
    GetGlobal(Register, u32),
    SetGlobal(u32, Register),

    Add(Register, Register, Register),
    Sub(Register, Register, Register),
    Mul(Register, Register, Register),
    Div(Register, Register, Register),
    Rem(Register, Register, Register),
    Shl(Register, Register, Register),
    Shr(Register, Register, Register),
    UShr(Register, Register, Register),
    And(Register, Register, Register),
    Or(Register, Register, Register),
    Xor(Register, Register, Register),
    AddInt(Register, Register, i32),
    MulInt(Register, Register, i32),
    ShlInt(Register, Register, i32),
    ShrInt(Register, Register, i32),
    UShrInt(Register, Register, i32),
    AndInt(Register, Register, i32),
    WrappingAdd(Register, Register, Register),
    WrappingMul(Register, Register, Register),
    FloatAdd(Register, Register, Register),
    FloatSub(Register, Register, Register),
    FloatMul(Register, Register, Register),
    FloatDiv(Register, Register, Register),

    // A jump with a flag is taken if its test comes out as the flag.
    Jump(Target),
    JumpIf(Register, bool, Target),
    JumpLess(Register, Register, Target),
    JumpLessOrEqual(Register, Register, Target),
    JumpLessInt(Register, i32, Target),
    JumpGreaterInt(Register, i32, Target),
    JumpSame(Register, Register, bool, Target),
    JumpSameInt(Register, i32, bool, Target),
    JumpEqual(Register, Register, bool, Target),
    JumpFloatLess(Register, Register, bool, Target),
    JumpFloatLessOrEqual(Register, Register, bool, Target),
    JumpFloatEqual(Register, Register, bool, Target),
    /// Holds a position among the machine's jump tables.
    Switch(Register, u32),

    Length(Register, Register),
    GetElement(Register, Register, Register),
    GetField(Register, Register, i32),
    /// The container, the index and the value, as in the next three.
    SetElement(Register, Register, Register),
    SetField(Register, i32, Register),
    SetEntry(Register, Register, Register),
    Append(Register, Register),
    GetEntry(Register, Register, Register),
    /// Builds a container from so many registers, starting at this one, which gets the result.
    Build(Container, Register, u16),
    /// Adds so many registers after this one to the container in it.
    Extend(Container, Register, u16),

    // The arguments of a call start at its register, and so do the callee's frame and its results.
    Call(Register, u32),
    /// The function is in the register before the arguments, of which there are so many.
    CallDynamic(Register, u16),
    /// A function, and an array of its arguments in the register after it.
    CallSpread(Register),
    CallBuiltin(Register, u16),
    CallIntrinsic(Register, u16),
    /// Holds the string that names the function.
    CallHost(Register, u32),
    /// After a call, it marks that call as one that takes two results. Reaching it means that there was one only.
    Receive(Register),
    Return(Register),
    ReturnPair(Register, Register),
    /// Stands for a function whose frame would not fit on the stack.
    Overflow,
    Halt,
}

impl Op {
    pub(super) fn target_mut(&mut self) -> Option<&mut Target> {
        match self {
            Self::Jump(target)
            | Self::JumpIf(.., target)
            | Self::JumpLess(.., target)
            | Self::JumpLessOrEqual(.., target)
            | Self::JumpLessInt(.., target)
            | Self::JumpGreaterInt(.., target)
            | Self::JumpSame(.., target)
            | Self::JumpSameInt(.., target)
            | Self::JumpEqual(.., target)
            | Self::JumpFloatLess(.., target)
            | Self::JumpFloatLessOrEqual(.., target)
            | Self::JumpFloatEqual(.., target) => Some(target),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct JumpTable {
    /// The ranges are sorted, and include both ends.
    pub(super) cases: Vec<(i32, i32, Target)>,
    pub(super) otherwise: Target,
}

impl JumpTable {
    pub(super) fn target(&self, value: i32) -> Target {
        let case = self.cases.get(self.cases.partition_point(|case| case.1 < value));
        case.filter(|case| case.0 <= value).map_or(self.otherwise, |case| case.2)
    }
}
