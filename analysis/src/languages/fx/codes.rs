//! FX's diagnostic codes. Each example is completed into a whole script, and checked, by a test.

pub(crate) use crate::diagnostics::codes::{
    ARGUMENT_COUNT, DUPLICATE_NAME, MISUSED_NAME, SYNTAX_ERROR, UNDEFINED_NAME, UNREACHABLE_CODE, UNUSED_NAME,
};
use crate::diagnostics::declare_codes;

declare_codes! {
    NOT_IN_FX = Error "not-in-fx",
        "C has this, but FX does not. The message says what to write instead.",
        "a.cfg": "int next(int n) { n += 1; return n; }";
    NOT_INDEXABLE = Error "not-indexable",
        "Only an array, a string or a pointer can be indexed.",
        "a.cfg": "int first(int n) { return n[0]; }";
    NOT_ASSIGNABLE = Error "not-assignable",
        "Only a variable or an array's cell can be changed. fxv accepts some other targets, and then stores to a \
        stray address.",
        "a.cfg": "int set(int a, int b) { return a && b = 1; }";
    BAD_ARRAY = Error "bad-array",
        "An array needs a size above 0, and no more items than it has cells.",
        "a.cfg": "int pair[2] = {1, 2, 3};";
    BAD_CONTEXT = Error "bad-context",
        "A context variable is declared with operands that its type cannot take, or is used in a way that fxv \
        cannot compile. It takes only `name = name + value` and `name = 0`.",
        "a.cfg": "record width;\nint feed(int c) { width = c; return 0; }";
    BAD_DICTIONARY = Error "bad-dictionary",
        "The word list cannot be read, or lacks a word count or words. Its path starts from the project's folder, \
        and must stay within that or the workspace.",
        "a.cfg": "char word[64] = {0};\ndictionary \"missing.dict\" word words;";
    STRAY_VALUE = Error "stray-value",
        "fxv accepts this, but the value that it uses is whatever happens to be left over.",
        "a.cfg": "int wait(int n) { for (;;) if (n++ > 9) return n; return 0; }";
    BAD_ENTRY_POINT = Error "bad-entry-point",
        "A function that fxv calls is missing, is a variable, or has more parameters than fxv passes.",
        "a.cfg": "int block(int info, int reserved, int extra) { return 0; }";
    BAD_CALL = Error "bad-call",
        "A built-in function is called with the wrong number of arguments, in the wrong kind of file, or at the \
        wrong time: `vmi` works only while `main` runs, and `vmx`, `read` and `write` only afterwards.",
        "a.cfg": "int main() { vmi(ST, 0, 128, -1); return 0; }";
    BAD_FORMAT = Error "bad-format",
        "A `printf` format takes more values than it is given, or more than five, or has a conversion that fxlab \
        refuses: `%n`, or one for floating point.",
        "a.cfg": "int show(int n) { return printf(\"%d of %d\\n\", n); }";
    DIVISION_FAULT = Error "division-fault",
        "A division by zero, or of the lowest `int` by -1, crashes fxv.",
        "a.cfg": "int share(int n) { return n / 0; }";
    INDEX_OUTSIDE = Error "index-outside",
        "A constant index lies outside its array, so fxv reads or writes stray memory.",
        "a.cfg": "int cells[4] = {};\nint last() { return cells[4]; }";
    MISSING_RETURN = Error "missing-return",
        "fxv adds a return to a function unless its code seems to end in one. It is fooled by a last `if` that ends \
        in `return`, by a last call with ten arguments, and by a last value of 10. The function then runs on \
        into the next one.",
        "a.cfg": "int clip(int n) { if (n > 9) return 9; }";
    TOO_BIG_FOR_FXV = Error "too-big-for-fxv",
        "fxv has room for 966 distinct names, for about 2 MB of arrays with items, and for less than 2 GiB of other \
        arrays. It checks none of these.",
        "a.cfg": "int cells[1000000] = {1};";
    FILE_TOO_SHORT = Error "file-too-short",
        "fxv refuses a detector, encoder or decoder of fewer than 97 bytes. A comment will do to pad it.",
        "a.det": "int detect(int c4, int pos) { return NONE; }";
    MAIN_FAILS = Error "main-fails",
        "fxlab runs `main` to learn the wiring, and it ends in a fault, or yields -1, on which fxv stops without a \
        word.",
        "a.cfg": "int main() { vmi(ST, 0, 128, 0, -1, 0); return -1; }";
    BAD_WIRING = Error "bad-wiring",
        "The components that `main` creates cannot work: an index is out of order, a slot, set or state table does \
        not exist, a field is out of range, or nothing predicts.",
        "a.cfg": "int main() { vmi(APM1, 0, 256, 7, 3, 0); return 0; }";
    BAD_DRIVE = Error "bad-drive",
        "This `vmx` stops the run: its component was never created or cannot be driven, a mixer has no such context, \
        or a CM gets more contexts than it has lanes.",
        "a.cfg": "int update(int y, int c0, int bpos, int c4) { vmx(MX, 0, c0); return 0; }";

    LATENT_BAD_DRIVE = Warning "latent-bad-drive",
        "The same as `bad-drive`, where a global or the sample decides whether the run gets that far.",
        "a.cfg": "int fancy;\nint update(int y, int c0, int bpos, int c4) {\n    if (fancy) vmx(MX, 0, c0);\n    return 0;\n}";
    LANE_COUNT = Warning "lane-count",
        "A CM gets fewer contexts in a byte than it has lanes, so its mixers weigh inputs that say nothing. Or a DS or a \
        DHS gets another number in a bit than it has lanes, so the lanes get each other's contexts.",
        "a.cfg": "int update(int y, int c0, int bpos, int c4) {\n    if (bpos == 0) vmx(CM, 0, c4);\n    return 0;\n}\nint main() { vmi(CM, 0, 64, 2, 0, 0); vmi(MX, 0, 0, 1, 0, 0); return 0; }";
    WRONG_RATE = Warning "wrong-rate",
        "An SMC, a DS, a DHS and an APM2 need a context for each bit, and an SMC exactly one. A CM, an RCM and an SCM \
        take theirs once for a whole byte, when `bpos` is 0.",
        "a.cfg": "int update(int y, int c0, int bpos, int c4) {\n    if (bpos == 0) vmx(SMC, 0, c4 & 255);\n    return 0;\n}";
    FEW_CONTEXTS = Warning "few-contexts",
        "An SMC or an APM with fewer than 256 contexts gets higher ones, and masks them so that they collide. Its size \
        is a number of contexts, and not a number of bits.",
        "a.cfg": "int update(int y, int c0, int bpos, int c4) { vmx(SMC, 0, c0); return 0; }\nint main() { vmi(SMC, 0, 16, 0, -1, 0); return 0; }";
    LATENT_INDEX_OUTSIDE = Warning "latent-index-outside",
        "A computed index can leave its array. fxv then reads or writes stray memory, while fxlab reads 0 and drops the \
        write.",
        "a.cfg": "int seen[128] = {};\nint update(int y, int c0, int bpos, int c4) { return seen[c4 & 255]; }";
    ZERO_IS_NO_DEFAULT = Warning "zero-is-no-default",
        "In most fields 0 selects a default. In this one it is taken as it stands, which makes the component all but \
        useless.",
        "a.cfg": "int main() {\n    vmi(ST, 0, 128, 0, -1, 0);\n    vmi(APM1, 0, 1, 0, 0, 0);\n    return 0;\n}";
    INPUT_AFTER_MIXER = Warning "input-after-mixer",
        "An MM that is created after a mixer of its set writes its input too late. The mixer predicts from the input of \
        the bit before, and then trains on the new one. Create the MM first.",
        "a.cfg": "int main() {\n    vmi(ST, 0, 144, 0, -1, 0);\n    vmi(MX, 0, 0, 1, 0, 0);\n    vmi(MM, 0, 0, 0, 0, 0);\n    return 0;\n}";
    UNUSED_STATE_TABLE = Warning "unused-state-table",
        "An STA has an effect only on the components that name it. STA `i` is state table `i + 1` in their `states` \
        field.",
        "a.cfg": "int main() {\n    vmi(STA, 0, 0, 0, 0, 0);\n    vmi(ST, 0, 128, 0, -1, 0);\n    return 0;\n}";
    RENUMBERED_KIND = Warning "renumbered-kind",
        "The names of the kinds are built in. An enum that gives one another number, as in scripts for older versions of \
        fxv, makes `vmi` create another kind of component.",
        "a.cfg": "enum {ST = 13};\nint main() { vmi(ST, 0, 128, 0, -1, 0); return 0; }";
    FXV_COLUMN_MEMORY = Warning "fxv-column-memory",
        "fxv does not clear the cells of a `column`, so the byte above can come from stray memory. That differs between \
        packing and extracting, and the file then comes back garbled, without a message. fxlab's cells start at 0. The \
        fix writes every cell at the start of `main`, after which the two agree.",
        "a.cfg": "column 63 96 10 rows;\nint above() { return rows >> 16 & 255; }";
    FXV_SMALL_RCM = Warning "fxv-small-rcm",
        "fxv puts the last entries of an RCM past the end of its table. With a `memory` of 16 or less, fxv was seen to \
        crash or to give other sizes; from 256 up it never was.",
        "a.cfg": "int main() {\n    vmi(RCM, 0, 16, 0, 0, 0);\n    vmi(MX, 0, 0, 1, 0, 0);\n    return 0;\n}";
    FXV_OUT_OF_MEMORY = Warning "fxv-out-of-memory",
        "The tables and arrays of the model take 2 GiB or more together. fxlab can run it, but fxv is a 32-bit program \
        and cannot.",
        "a.cfg": "int main() {\n    vmi(CM, 0, 1 << 18, 1, 0, 0);\n    vmi(CM, 1, 1 << 18, 1, 0, 0);\n    vmi(MX, 0, 0, 1, 0, 0);\n    return 0;\n}";
    SLOT_READ_EARLY = Warning "slot-read-early",
        "Slots are filled in the order in which their components are created. One that is read before that holds the \
        prediction for the bit before.",
        "a.cfg": "int main() {\n    vmi(APM1, 0, 1, 7, 1, 0);\n    vmi(ST, 0, 128, 0, -1, 0);\n    return 0;\n}";
    UNUSED_SET = Warning "unused-set",
        "No mixer reads this input set, so its feeders work for nothing; or nothing feeds it, so its mixer always \
        predicts one half.",
        "a.cfg": "int main() { vmi(MX, 0, 0, 1, 0, 0); return 0; }";
    UNUSED_PREDICTION = Warning "unused-prediction",
        "The model's output is its last slot. Nothing reads this one, so it costs time and changes nothing.",
        "a.cfg": "int main() {\n    vmi(ST, 0, 100, 0, -1, 0);\n    vmi(ST, 1, 128, 0, -1, 0);\n    return 0;\n}";
    UNDRIVEN_COMPONENT = Warning "undriven-component",
        "No `vmx` ever reaches this component, so it never learns, or stays in its first context.",
        "a.cfg": "int main() { vmi(SMC, 0, 256, 0, -1, 0); return 0; }";
    NOT_POWER_OF_TWO = Warning "not-power-of-two",
        "fxv masks with `size - 1` whatever the size, so part of the table is never used and contexts collide.",
        "a.cfg": "int main() { vmi(SMC, 0, 1000, 0, -1, 0); return 0; }";
    FIELD_OVERFLOW = Warning "field-overflow",
        "A part of a packed argument is too large for its bit field, so it changes the next field or is lost.",
        "a.cfg": "int main() { vmi(MX, 0, 300 + (2 << 8), 1, 0, 0); return 0; }";
    SLOW_MAIN = Warning "slow-main",
        "While checking, `main` gets 2,000,000 steps, so that typing stays quick. This one needs more, and its wiring \
        is checked only when it is run.",
        "a.cfg": "int main() { while (1) {} return 0; }";
    UNUSED_UPDATE = Warning "unused-update",
        "fxv calls either `update`, or `byteupdate` and `bitupdate`. This function is left out.",
        "a.cfg": "int byteupdate(int c4) { return 0; }\nint update(int y, int c0, int bpos, int c4) { return 0; }";
    DICTIONARY_CONTENTS = Warning "dictionary-contents",
        "Some words of the list can never be found, because they end in CR or hold a byte above 127; or the count on \
        its first line is wrong.";

    PREPROCESSOR_LINE = Warning "preprocessor-line",
        "There is no preprocessor: `#` starts a comment.",
        "a.cfg": "#define SIZE 4";
    UNKNOWN_ESCAPE = Warning "unknown-escape",
        "The only escape is `\\n`. A backslash before anything else is dropped, so `'\\t'` is the letter `t`.",
        "a.cfg": "int is_tab(int c) { return c == '\\t'; }";
    LONG_CHARACTER = Warning "long-character",
        "A character literal is worth its last byte alone. In UTF-8, an accented letter has several.",
        "a.cfg": "int is_bitmap(int c4) { return (c4 & 0xffff) == 'BM'; }";
    LEADING_ZERO = Warning "leading-zero",
        "There is no octal: `010` is ten.",
        "a.cfg": "int mode = 0755;";
    SKIPPED_CHARACTER = Warning "skipped-character",
        "fxv takes a character that it does not know for a space, so `1.5` is two numbers.",
        "a.cfg": "int weights[2] = {1.5};";
    UNREAD_TEXT = Warning "unread-text",
        "fxv never compiles this text. It stops reading at a NUL byte, and only LF ends a comment, so in a file with \
        lone CRs a comment swallows the lines below it.";
    MISSING_COMMA = Warning "missing-comma",
        "Commas are optional in lists, so a forgotten operator gives two values. In an enum, a member without its \
        comma is never defined.",
        "a.cfg": "int steps[2] = {1 2};";
    JOINED_ITEMS = Warning "joined-items",
        "A `+` or `|` after a comma joins the item to the one before it.",
        "a.cfg": "int steps[2] = {1, +2};";
    QUALIFIER_IS_PARAMETER = Warning "qualifier-is-parameter",
        "`unsigned`, `const` and their kin are ordinary names. In a parameter list, each is one more parameter, \
        and before a global it is one more global.",
        "a.cfg": "int half(unsigned x) { return x / 2; }";
    CAST_KEEPS_BITS = Warning "cast-keeps-bits",
        "A cast to `char` or `short` changes no bits. Mask the value instead.",
        "a.cfg": "int is_lf(int n) { return (char)n == 10; }";
    LOGICAL_AS_NUMBER = Warning "logical-as-number",
        "`a || b` and `a && b` are worth one of their operands, not 0 or 1.",
        "a.cfg": "int both(int a, int b) { return (a && b) * 2; }";
    CONTEXT_ARITHMETIC = Warning "context-arithmetic",
        "fxv takes a context variable for a pointer, so what is added to it is first multiplied by 4. Cast it to \
        `int`.",
        "a.cfg": "record width;\nint next() { return width + 1; }";
    POINTER_STEP = Warning "pointer-step",
        "Pointers do not move as in C: `++` moves a `char` pointer two cells, `+ 1` moves a `short` pointer two \
        cells, and `n + p` counts bytes.",
        "a.cfg": "int second(char *p) { p++; return p[0]; }";
    RESET_KEEPS_VALUE = Warning "reset-keeps-value",
        "`name = 0` resets a context's hidden state, but its value stays until the next feed. On a `column` it does \
        nothing at all.",
        "a.cfg": "record width;\nint restart() { width = 0; return width; }";
    MAIN_RUNS_TWICE = Warning "main-runs-twice",
        "fxv runs `main` twice on the same globals, so a change that builds on the old value is made twice.",
        "a.cfg": "int count;\nint main() { count++; vmi(ST, 0, 128, 0, -1, 0); return 0; }";
    UNINITIALIZED_LOCAL = Warning "uninitialized-local",
        "A local that is read before it is written holds stray memory in fxv, so an archive may not restore. In fxlab \
        it reads 0.",
        "a.cfg": "int next() { int n; return n + 1; }";
    CONSTANT_CONDITION = Warning "constant-condition",
        "The test has the same outcome for every value, which is rarely what was meant.",
        "a.cfg": "int is_digit(int c) { return c >= '0' || c <= '9'; }";
    ASSIGNMENT_AS_CONDITION = Warning "assignment-as-condition",
        "The condition of an `if` is an assignment, where a comparison is more likely. If it is meant, put it in a second \
        pair of parentheses.",
        "a.cfg": "int same(int a, int b) { if (a = b) return 1; return 0; }";
    OPERATOR_PRECEDENCE = Warning "operator-precedence",
        "As in C, a comparison binds before `&`, `|` and `^`, and `+` binds before `<<`. A mask that is compared, and \
        each shifted part of a packed argument, needs parentheses.",
        "a.cfg": "int is_lower(int c) { return c & 0xe0 == 0x60; }";
    NO_EFFECT = Warning "no-effect",
        "The statement changes nothing. Often `==` stands for `=`.",
        "a.cfg": "int last;\nint keep(int c) { last == c; return 0; }";
    EMPTY_BODY = Warning "empty-body",
        "A `;` straight after the head of an `if` or a loop is its whole body, so the next statement always runs, once.",
        "a.cfg": "int clip(int n) {\n    if (n > 9);\n        n = 9;\n    return n;\n}";

    JIT_OR_COMPARISON = Warning "jit-or-comparison",
        "Under `fxv -j`, a condition that ends in `x || a < b` is false when `x` is positive, and one that ends in \
        `x || a > b` is false when `x` is negative. An archive from one engine is then unreadable by the other.",
        "a.cfg": "int odd(int c) { if (c > 126 || c < 32) return 1; return 0; }";
    JIT_CONDITIONAL_COMPARISON = Warning "jit-conditional-comparison",
        "Under `fxv -j`, a condition that ends in `c ? x : a < b`, or the same with `>` or `!=`, is arbitrary when `c` \
        is true.",
        "a.cfg": "int pick(int c, int a) { if (c ? a : a < 9) return 1; return 0; }";
    JIT_SKIPPED_PRODUCT = Warning "jit-skipped-product",
        "`fxv -j` merges a product by 2 or 4 with the addition after it, and crashes or goes wrong when `?:`, `||` or \
        `&&` skips the product.",
        "a.cfg": "int pick(int c, int a) { return 100 + (c ? 7 : a * 2); }";
    JIT_CONDITION_AS_RESULT = Warning "jit-condition-as-result",
        "A function that ends on a failed `<`, `>` or `!=` yields 0, but under `fxv -j` the right operand.",
        "a.cfg": "int n;\nint mark(int v) { if (v > 3) n = 1; }\nint twice() { return mark(2) * 2; }";
    JIT_NARROW_VALUE = Warning "jit-narrow-value",
        "Under `fxv -j`, the value of an assignment, `++` or `--` on a `char` or `short` is not truncated.",
        "a.cfg": "char low;\nint keep(int n) { return (low = n) + 1; }";
    JIT_EXIT = Warning "jit-exit",
        "`fxv -j` ignores `exit` and carries on.",
        "a.cfg": "int check(int n) { if (n < 0) exit(1); return n; }";
    JIT_TOO_MANY_LOCALS = Warning "jit-too-many-locals",
        "`fxv -j` refuses a function with more than 31 locals or 30 parameters.";
    JIT_VMX_VALUE = Warning "jit-vmx-value",
        "`vmx` on a kind that returns nothing is worth 0, but under `fxv -j` an arbitrary number.",
        "a.cfg": "int drive(int c0) { return 1 + vmx(SMC, 0, c0); }";
    JIT_DHS_OPERAND = Warning "jit-dhs-operand",
        "From `bitupdate` on, `fxv -j` crashes or goes wrong on a `vmx(DHS, …)` with a constant index to the right of \
        an operator. Put the index in a variable.",
        "a.cfg": "int seen;\nint byteupdate(int c4) { return 0; }\nint bitupdate(int y, int c0, int bpos, int c4) {\n    seen = vmx(DHS, 0, c0);\n    return 0;\n}";
    JIT_CM_COUNT = Warning "jit-cm-count",
        "Called from `bitupdate`, `vmx(CM, …)` counts lanes. With a constant index, in a function above `bitupdate`, \
        `fxv -j` adds a lane instead.",
        "a.cfg": "int known() { return vmx(CM, 0, 0); }\nint byteupdate(int c4) { return 0; }\nint bitupdate(int y, int c0, int bpos, int c4) { return known(); }";
    JIT_CM_SKIP = Warning "jit-cm-skip",
        "On a CM with 32 or more live lanes, `fxv -j` skips the wrong ones.",
        "a.cfg": "int update(int y, int c0, int bpos, int c4) {\n    if (bpos == 0) vmx(CM + 256, 0, 0);\n    return 0;\n}\nint main() { vmi(CM, 0, 64, 32, 0, 0); vmi(MX, 0, 0, 1, 0, 0); return 0; }";
}
