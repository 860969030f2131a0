//! EasyLogic's diagnostic codes.

use crate::diagnostics::declare_codes;

declare_codes! {
    NOT_IN_EASYLOGIC = Error "not-in-easylogic",
        "This is C. EasyLogic has no types and no `enum`: `new` declares a variable, and a function starts with its \
        name.",
        "a.p": "main()\n{\n    int count = 1\n    Delay(count)\n}";
    UNSUPPORTED_PAWN = Error "unsupported-pawn",
        "Pawn has this, but no known EasyLogic script uses it and fxlab does not support it: `exit`, `sleep`, states, \
        `public`, `operator`, `tagof` and calls without parentheses.",
        "a.p": "main()\n    sleep 100";
    ERROR_DIRECTIVE = Error "error-directive",
        "The preprocessor has come to an `#error`, or to an `#assert` that does not hold.",
        "a.p": "#if !defined SLOTS\n    #error define SLOTS first\n#endif";
    NO_MAIN = Error "no-main",
        "A program starts at `main()`, which takes no parameters. A library needs none unless it is run, so a check \
        asks for it only in a `.p` file that nothing includes, and that has no `stock`, prototype or include guard.",
        "a.p": "start()\n    Delay(1)";
    NOT_CONSTANT = Error "not-constant",
        "The compiler must know this value: it is a size, a `case`, a `const`, a default, or the start of an array, a \
        global or a `static`. A `new const` is a variable. A constant cannot be divided by zero.",
        "a.p": "new const size = 4\nnew cells[size]";
    READ_ONLY = Error "read-only",
        "This cannot be assigned or passed as something that may change. A `&` parameter needs a variable, a cell or a \
        field, and a `const` array can go only to a `const` parameter.",
        "a.p": "main()\n{\n    new const limit = 90\n    limit = 110\n}";
    ARRAY_MISMATCH = Error "array-mismatch",
        "An array stands where a number is needed or the reverse, or two arrays differ in size, dimensions or fields.",
        "a.p": "main()\n{\n    new name{4}\n    name = \"tracker\"\n}";
    BAD_INITIALIZER = Error "bad-initializer",
        "An array's size is missing or out of range, or its initial values do not fit it. A string needs room for its \
        terminator, and an array of rows needs all its rows.",
        "a.p": "new name{4} = \"abcd\"";
    BAD_INDEX = Error "bad-index",
        "A constant index is outside its array, a record has no such field, or this cannot be indexed so. The limit is \
        the count of cells, so `a{5}` has bytes 0 to 7.",
        "a.p": "new mac{6}\nmain()\n    mac{8} = 1";
    BAD_ARGUMENT = Error "bad-argument",
        "A named argument matches no parameter or repeats another, or `_` stands for a parameter without a default.",
        "a.p": "main()\n    PortInit(2, 9600, 64, .party = 1)";
    PROTOTYPE_MISMATCH = Error "prototype-mismatch",
        "A function must repeat its prototype exactly, with the same names, tags, sizes and defaults. One that is called \
        needs a body.",
        "a.p": "forward twice(n);\nstock twice(value)\n    return 2 * value";
    BAD_JUMP = Error "bad-jump",
        "`break` or `continue` has no loop around it, or two cases share a value, or a range is empty. A case never \
        falls through, and `break` in one leaves the loop around the `switch`.",
        "a.p": "main()\n    switch (GetVar(SPEED))\n    {\n        case 0: break\n    }";

    LATENT_ERROR = Warning "latent-error",
        "This would be an error, but Pawn does not compile a function that `main` cannot reach, nor a file that only an \
        inactive branch includes.",
        "a.p": "stock spare()\n    return missing()";
    BITS_BETWEEN_COMPARISONS = Warning "bits-between-comparisons",
        "`&`, `|` and `^` bind tighter than comparisons, unlike in C. So `a == 1 | b == 2` compares `a` with `1 | b`.",
        "a.p": "stock either(a, b)\n    return a == 1 | b == 2";
    BITS_BEFORE_COMPARISON = Hint "bits-before-comparison",
        "`a & mask == b` means `(a & mask) == b` here, which is usually what is wanted, and something else in C. \
        Parentheses make it read the same in both.",
        "a.p": "stock isSet(flags)\n    return flags & 0x80 == 0x80";
    CONTINUED_LINE = Warning "continued-line",
        "A line that starts with `-` or `(` continues the one above, unless that ends with `;`. Indent it if that is \
        meant.",
        "a.p": "stock pause(&ms)\n{\n    ms = 10\n    -ms++\n}";
    BREAK_IN_CASE = Warning "break-in-case",
        "The cases end with `break`, as in C. Here a case ends by itself, and `break` leaves the loop around the `switch`.",
        "a.p": "main()\n    for (;;)\n        switch (GetVar(IN_0))\n        {\n            case 0: { Delay(1); break; }\n            \
        case 1: { Delay(9); break; }\n        }";
    CELLS_FOR_BYTES = Warning "cells-for-bytes",
        "`sizeof` and `[ ]` count cells of four bytes. `{ }` and the device's functions count bytes.",
        "a.p": "new frame{8}\nmain()\n    PortWrite(2, frame, sizeof frame)";
    UNKNOWN_SIZE = Warning "unknown-size",
        "`sizeof` is 0 for a parameter without a size, and for rows that differ in length. Pass the size, or give a \
        parameter the default `size = sizeof values`.",
        "a.p": "stock count(const values[])\n    return sizeof values";
    BUFFER_OVERRUN = Warning "buffer-overrun",
        "A device function is told of more bytes than its buffer has.",
        "a.p": "new reply{16}\nmain()\n    FileRead(\"log\", reply, 32)";
    FORMAT_MISMATCH = Warning "format-mismatch",
        "The format of `Diagnostics` takes more or fewer values than it is given, or values of another kind.",
        "a.p": "main()\n    Diagnostics(\"%d of %d\", 1)";
    UNLISTED_VARIABLE = Warning "unlisted-variable",
        "`[easylogic.vars]` in `fxlab.toml` lists the algorithm's variables, and this is neither there nor the \
        firmware's.";
    ASSIGNMENT_AS_TEST = Warning "assignment-as-test",
        "The condition assigns, where it probably should compare. A second pair of parentheses says that it is meant.",
        "a.p": "stock reset(n)\n    if (n = 0) Delay(1)";
    IDLE_STATEMENT = Warning "idle-statement",
        "The statement works out a value and drops it.",
        "a.p": "stock reset(&n)\n    n == 0";
    NO_RESULT = Warning "no-result",
        "A function gives a value on some paths but not on this one, or its result is used though it has none. The \
        value is then 0.",
        "a.p": "stock sign(n)\n{\n    if (n < 0) return -1\n}";
    TAG_MISMATCH = Warning "tag-mismatch",
        "A tag never changes a value, so a `bool:` that is given 5 is neither `true` nor `false`.",
        "a.p": "stock bool:isOpen(flags)\n    return flags & 4";
    SHADOWED_VARIABLE = Warning "shadowed-variable",
        "A local has the name of a variable or a constant around it, which cannot be reached from here on.",
        "a.p": "new count\nstock next()\n{\n    new count = 1\n    return count\n}";
    REDEFINITION = Warning "redefinition",
        "A macro or a constant is defined again, with another value. Use `#undef` first if that is meant.",
        "a.p": "#define SLOTS 4\n#define SLOTS 8";
    NAMED_MACRO_PARAMETER = Warning "named-macro-parameter",
        "A macro's parameters are `%0` to `%9`. A name in the pattern matches only that very name.",
        "a.p": "#define TWICE(x) (2 * (x))";
    BRACED_ROWS = Warning "braced-rows",
        "Rows are written `[[1, 2], [3, 4]]`. The vendor's description shows braces, which Pawn 4.0 refuses. fxlab reads \
        them as brackets.",
        "a.p": "stock matrix[2][2] = {{1, 2}, {3, 4}}";
    LONG_NAME = Warning "long-name",
        "Only the first 31 characters of a name count, unless it is a macro's.",
        "a.p": "stock millisecondsSinceTheLastValidFrame";
    SKIPPED_INCLUDE = Warning "skipped-include",
        "A file name is included only once, even if the two files are in different folders.";
    DIRECTIVE_WARNING = Warning "directive-warning",
        "The preprocessor has come to a `#warning`, or to a `#pragma` that it does not know.",
        "a.p": "#warning the port is not set";
}
