//! FXScript's diagnostic codes. "The Go runtime" is the one that scripts are shipped on.

use crate::diagnostics::declare_codes;

declare_codes! {
    MISSING_OPERAND = Error "missing-operand",
        "A command lacks an argument, and would fail when it runs, or a macro's body uses a parameter for which the \
        call has no argument. A macro's arguments need commas between them.",
        "a.fx": "var hp\njumpIf hp %alive\n%alive:";
    BAD_EXPANSION = Error "bad-expansion",
        "Macros and includes nest more than 256 deep, as when a macro uses itself, or the script grows to millions of \
        tokens or operations as its macros and `def`s are expanded.",
        "a.fx": "macro again\n    again\nendmacro\nagain";
    BAD_SIZE = Error "bad-size",
        "An array's size is worked out while the script loads, so it must be an integer that reads no memory.",
        "a.fx": "var players\nvar scores[players]";
    UNANSWERED_KEY = Error "unanswered-key",
        "`@def` asks the host for a name and a value, and `[fxscript.defs]` in `fxlab.toml` has none for this key.",
        "a.fx": "@def item:rope";
    CERTAIN_FAULT = Warning "certain-fault",
        "The run stops whenever this is evaluated.",
        "a.fx": "var slots[3]\nset slots[3], +1";
    STAR_ON_NAME = Warning "star-on-name",
        "As a value, `*p` is `p` itself, and follows no pointer. `*(p + 0)` reads the cell that `p` points to. As a \
        target, `set *p, 1` does write through the pointer.",
        "a.fx": "var p\neval *p";
    NOT_IS_ALWAYS_ONE = Warning "not-is-always-one",
        "The Go runtime gives 1 for `!` of every number, zero or not.",
        "a.fx": "eval !A";
    ADDRESS_OF_ELEMENT = Warning "address-of-element",
        "`&` gives the address of a bare name only. `&a[1]` is the element's value, and its address is `&a + 1`.",
        "a.fx": "var a[2]\neval &a[1]";
    DOUBLE_AMPERSAND = Warning "double-ampersand",
        "There is no `&&`. `a && b` is read as `a & (&b)`, which uses the address of `b`. Write \
        `(a != 0) & (b != 0)`.",
        "a.fx": "var b\neval A && b";
    OPERATOR_ORDER = Warning "operator-order",
        "`&`, `|` and `^` rank with `+` and `-`, above shifts and comparisons, so this groups otherwise than it would \
        in C. Parentheses say what is meant.",
        "a.fx": "eval A << 4 | 1";
    SPLIT_ARGUMENT = Warning "split-argument",
        "A macro's argument is pasted with no parentheses, so an operator in the body takes only a part of it.",
        "a.fx": "macro double $x\n    eval $x * 2\nendmacro\ndouble 3 + 4";
    UNCLEAR_ARGUMENTS = Warning "unclear-arguments",
        "Commas are optional, and an expression takes all that it can. So `10 -4` is one argument, and `0b12` is two.",
        "a.fx": "eval 10 -4";
    NEGATIVE_INDEX = Warning "negative-index",
        "A negative index means element 0.",
        "a.fx": "var a[3]\neval a[-1]";
    STRING_AS_NUMBER = Warning "string-as-number",
        "Memory and the stack hold integers. A string that stands for a number counts as 0.",
        "a.fx": "set A, \"gold\"";
    DECLARED_AGAIN = Warning "declared-again",
        "A `var` that is declared again shares its cell with the next variable. Of two labels with one name, the last \
        is meant everywhere. In a macro, write `%name`, which is new in each expansion.",
        "a.fx": "var hp\nvar hp\nvar mana";
    HIDDEN_NAME = Warning "hidden-name",
        "Something else of this name is always found first. In an expression the order is `def`, `var`, the host's \
        identifiers, labels. At the start of a line, a command comes before a macro.",
        "a.fx": "var heal\nheal:\n    goto heal";
    IGNORED_TEXT = Warning "ignored-text",
        "A directive other than `@include` and `@def` does nothing, and nor does a word in a macro's first line that \
        is not a `$parameter`.",
        "a.fx": "@inclde a.fx";
    SLASH_COMMENT = Warning "slash-comment",
        "The language's README shows `//` comments, but the Go runtime refuses them. fxlab reads one as a comment.",
        "a.fx": "nop // wait";
    DIRECTIVE_SPELLING = Warning "directive-spelling",
        "The Go runtime takes all that follows `@include` or `@def` and one space as the path or key: quotes, blanks \
        and comments too. fxlab leaves those out.",
        "a.fx": "@include \"a.fx\"";
    FILE_FORM = Warning "file-form",
        "The Go runtime refuses a carriage return or a byte-order mark, and crashes or hangs if the root file does not \
        end with a line end. fxlab reads the file as it is meant.";
    BAD_COMMANDS_FILE = Warning "bad-commands-file",
        "The nearest `commands.json` cannot be read, so the host's commands and identifiers are unknown.";
}
