//! The built-in globals, with the words for hover and for the reference page.

use super::Constant;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Module {
    Math,
    List,
    Text,
}

impl Module {
    pub const ALL: [Self; 3] = [Self::Math, Self::List, Self::Text];

    pub fn name(self) -> &'static str {
        ["math", "list", "text"][self as usize]
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|module| module.name() == name)
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct BuiltIn {
    pub name: &'static str,
    /// `None` if it needs no import.
    pub module: Option<Module>,
    pub parameters: &'static [&'static str],
    /// What it does, in Markdown.
    pub about: &'static str,
    native: Native,
}

impl BuiltIn {
    pub fn named(name: &str) -> Option<&'static Self> {
        BUILT_INS.iter().find(|it| it.name == name)
    }

    pub fn value(&self) -> Constant {
        match self.native {
            Native::Pi => Constant::Number(std::f64::consts::PI),
            native => Constant::Native(native),
        }
    }

    pub fn is_variadic(&self) -> bool {
        self.native == Native::Print
    }

    pub(super) fn of(native: Native) -> &'static Self {
        &BUILT_INS[native as usize]
    }
}

macro_rules! built_ins {
    ($($module:expr => { $($native:ident $name:literal($($parameter:literal),*) $about:literal;)* })*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Native { $($($native,)*)* }

        pub static BUILT_INS: &[BuiltIn] = &[$($(BuiltIn {
            name: $name,
            module: $module,
            parameters: &[$($parameter),*],
            about: $about,
            native: Native::$native,
        },)*)*];
    };
}

built_ins! {
    None => {
        Print "print"("value", "...") "Writes `str` of each value and then a newline, and gives the last value.";
        Str "str"("value") "A string as it is, and any other value as it is shown.";
        Type "type"("value") "The name of the value's type, as a string.";
        Len "len"("items") "The number of items in a list, or of code points in a string.";
        At "at"("items", "position") "One item of a list or a string. Positions count from 0.";
        Slice "slice"("items", "from", "to") "A part of a list or a string, without the item at `to`.";
        IsPair "is_pair"("value") "Whether the value is a `pair` with exactly the members `fst` and `snd`.";
    }
    Some(Module::Math) => {
        Floor "floor"("x") "The greatest whole number that is not above `x`.";
        Abs "abs"("x") "`x` without its sign.";
        Sqrt "sqrt"("x") "The square root, or `_nan` for a negative number.";
        Mod "mod"("a", "b") "`a - (b * floor(a / b))`, which has the sign of `b`.";
        Pi "pi"() "3.141592653589793.";
    }
    Some(Module::List) => {
        Map "map"("list", "f") "The list of `f(item)` for each item, in order.";
        Filter "filter"("list", "f") "The items for which `f(item)` is `_true`.";
        Fold "fold"("list", "start", "f") "Calls `f(so_far, item)` for each item from the left, beginning with `start`.";
        Range "range"("from", "to") "The whole numbers from `from`, without `to`.";
        Reverse "reverse"("list") "The items from last to first.";
        Sort "sort"("list", "before") "A stable sort. `before(a, b)` is `_true` when `a` must come first.";
    }
    Some(Module::Text) => {
        Chars "chars"("text") "A list with a string for each code point.";
        Split "split"("text", "separator") "The pieces between separators, empty ones too. The separator cannot be empty.";
        Join "join"("list", "separator") "`str` of each item, with the separator between them.";
        Num "num"("text") "Reads a number with an optional `-` and no blanks, or gives `'Not a number'`.";
    }
}
