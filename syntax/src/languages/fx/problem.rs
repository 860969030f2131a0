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
        let sized = word.strip_suffix("_t").and_then(|it| it.trim_start_matches('u').strip_prefix("int"));
        matches!(sized.or(word.strip_prefix('U')), Some("8" | "16" | "32" | "64"))
            || matches!(word, "unsigned" | "signed" | "long" | "float" | "double" | "bool" | "size_t")
            || matches!(word, "const" | "static" | "extern" | "volatile" | "register" | "auto" | "inline")
    }
}
