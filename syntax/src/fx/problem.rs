//! What can be wrong with FX's syntax.

use super::SyntaxKind;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Problem {
    /// A `;` is reported on the token before the gap, and any other on what stands there instead.
    Missing(SyntaxKind),
    /// Something described in words, such as "an expression". Reported on what stands there instead.
    Expected(&'static str),
    /// Reported on the opening `{`.
    UnclosedBrace,
    UnclosedLiteral,
    KeywordAsName,
    ElseWithoutIf,
    /// The operands of a context declaration do not fit its type.
    ContextForm(SyntaxKind),
    TooDeep,
    Habit(Habit),
}

/// Something that C has and FX lacks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Habit {
    BlockComment,
    CompoundAssignment,
    Switch,
    DoWhile,
    Goto,
    Struct,
    /// `unsigned`, `const`, `long` and the like.
    TypeWord,
    TwoTypes,
    NumberSuffix,
    AddressOf,
    Dereference,
    NestedComma,
    SizeofValue,
    Prototype,
    VoidParameters,
    ArrayParameter,
    PointerVariable,
    LocalInitializer,
    LocalArray,
    LateDeclaration,
    DeclarationInFor,
    LocalEnum,
    ArrayWithoutInitializer,
    ArrayWithoutSize,
    ArraySizeExpression,
    SecondDimension,
    StringInitializer,
    ItemExpression,
    DeclaratorAfterList,
    InitializerExpression,
    EnumValueExpression,
}

impl Habit {
    /// Words that are types or qualifiers in C, and ordinary names in FX.
    pub fn is_type_word(word: &str) -> bool {
        const WORDS: &str = "unsigned signed long const static extern volatile register auto inline \
            float double bool size_t uint8_t uint16_t uint32_t uint64_t int8_t int16_t int32_t \
            int64_t U8 U16 U32 U64";
        WORDS.split(' ').any(|it| it == word)
    }
}
