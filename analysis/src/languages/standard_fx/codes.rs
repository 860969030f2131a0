//! The diagnostic codes of Standard Fx.

use crate::diagnostics::declare_codes;

declare_codes! {
    OUTER_PARAMETER = Warning "outer-parameter",
        "There are no closures. An inner function cannot see the parameters of the one around it, so this name means \
        a global. Pass the value as an argument.",
        "a.fx": "rate(): 100;\nscaler(): ?(rate){ ?(x){ x * rate } }";
    UNDEFINED_OPERATOR = Warning "undefined-operator",
        "Nothing defines this operator for any type, so it always gives an error value. An operator is the longest \
        run of operator characters, whatever blanks lie within it: `a * -b` uses `*-`.",
        "a.fx": "main(): print(6 * -2)";
    MISSING_VALIDATOR = Warning "missing-validator",
        "An object of type `t` is made only if the global `is_t` gives `_true` for it. Without that global, each \
        attempt gives `'Create object error'`.",
        "a.fx": "origin(): point{x: 0, y: 0}";
    ABSENT_MEMBER = Warning "absent-member",
        "No object in the program has a member of this name, so reading it always gives `'undefined'`.",
        "a.fx": "is_box(): ?(b){ b.widht > 0 };\nmain(): print(box{width: 3})";
    LEFT_TO_RIGHT = Hint "left-to-right",
        "Operators have no priority, and apply strictly from left to right. This chain would be grouped in another \
        way in most languages. The fix writes out the grouping that it has.",
        "a.fx": "main(): print(2 + 3 * 4)";
}
