//! FixScript's diagnostic codes.

use crate::diagnostics::declare_codes;

declare_codes! {
    DECLARATION_ORDER = Error "declaration-order",
        "A file has its `use` lines first, then imports, constants, variables and functions. `classes` lifts this \
        rule for all but the `use` lines.",
        "a.fix": "var count;\nconst LIMIT = 10;";
    ELSE_WITHOUT_BRACES = Error "else-without-braces",
        "An `if` that has an `else` needs braces around its body. The body of the `else` can do without.",
        "a.fix": "function sign(n) { if (n < 0) return -1; else return 1; }";
    MIXED_FLOAT_OPERATORS = Error "mixed-float-operators",
        "One pair of braces holds a chain of `+` and `-`, a chain of `*` and `/`, or one comparison. Nest braces to \
        mix them.",
        "a.fix": "function line(a, x, b) { return {a * x + b}; }";
    LITERAL_OUT_OF_RANGE = Error "literal-out-of-range",
        "A decimal integer must fit in 32 bits with a sign. A hexadecimal one can reach `0xFFFFFFFF`, which is -1.",
        "a.fix": "const MASK = 4294967295;";
    CONSTANT_NEEDED = Error "constant-needed",
        "A constant's value is one literal or one earlier constant, never a calculation. A member of a group, a case \
        and the name after `->` must be integers.",
        "a.fix": "const SIZE = 4 * 1024;";
    NO_SUCH_OVERLOAD = Error "no-such-overload",
        "A function is known by its name and its number of parameters, as in `area#2`. There is one of this name, but \
        none that takes so many arguments.",
        "a.fix": "function area(w, h) { return w * h; }\nfunction main() { log(area(3)); }";
    AMBIGUOUS_IMPORT = Error "ambiguous-import",
        "Two imports have this name. Give one an alias, as in `import \"shapes\" : shapes;`, and write `shapes:name`.";
    IMPORT_CYCLE = Error "import-cycle",
        "Scripts cannot import or use one another in a circle, nor more than 100 deep.",
        "a.fix": "import \"a\";";
    BAD_TARGET = Error "bad-target",
        "Only a variable, an element or a hash entry can be assigned to, and a pair assignment takes variables of \
        the function alone. `a[] = v` appends, and has no value.",
        "a.fix": "const LIMIT = 10;\nfunction main() { LIMIT = 20; }";
    NO_SECOND_RESULT = Error "no-second-result",
        "The right side of a pair assignment is a call, or an intrinsic with two results. Such an intrinsic can stand \
        nowhere else.",
        "a.fix": "function main() { var (a, b) = 5; log([a, b]); }";
    BAD_SWITCH = Error "bad-switch",
        "A `switch` has at least one label, at most one `default`, and no value twice. A range goes upwards.",
        "a.fix": "function kind(c) { switch (c) { case 'a'..'z', 'e': return 1; } }";
    NOTHING_TO_LEAVE = Error "nothing-to-leave",
        "`break` stands in a loop or a `switch`, and `continue` in a loop.",
        "a.fix": "function main() { break; }";
    PROCESSOR_ERROR = Error "processor-error",
        "A token processor has refused the file, has failed, or cannot be run. Its name follows the message. \
        `fxlab expand` shows what processors make of a file that they accept.";
    ENDLESS_COMMENT = Warning "endless-comment",
        "A `/*` without its `*/` is no error in FixScript. The rest of the file is a comment.",
        "a.fix": "/* not yet\nfunction main() {}";
    INTEGER_AS_FLOAT = Warning "integer-as-float",
        "An operator directly within braces works on floats, and reads an integer's bits as a float: `{x * 2}` is 0.0. \
        Write `2.0`. For the text of an integer sum, write `{(n + 1)}`.",
        "a.fix": "function twice(x) { return {x * 2}; }";
    FLOAT_AS_INTEGER = Warning "float-as-integer",
        "Without `classes`, arithmetic outside braces works on integers, and reads a float's bits as one. Write \
        `{x * 2.0}`.",
        "a.fix": "function twice(x) { return x * 2.0; }";
    FLAT_PRECEDENCE = Warning "flat-precedence",
        "Unlike C, FixScript has one level for `&&` and `||`, and one for `<<`, `>>`, `>>>`, `&`, `^` and `|`. \
        So `a || b && c` is `(a || b) && c`.",
        "a.fix": "function test(a, b, c) { return a || b && c; }";
}
