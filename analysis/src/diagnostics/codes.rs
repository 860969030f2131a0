//! The codes that belong to no one language.

use super::declare_codes;

declare_codes! {
    SYNTAX_ERROR = Error "syntax-error",
        "The text does not follow the language's grammar.",
        "a.cfg": "int twice(int n) { return n * ; }";
    UNDEFINED_NAME = Error "undefined-name",
        "Nothing of this name is known here. In FX, a name must be defined above its use, and there are no \
        prototypes.",
        "a.cfg": "int count;\nint get() { return cuont; }";
    DUPLICATE_NAME = Error "duplicate-name",
        "The name is in use already. In FX, that holds for built-in names too, and for two locals or \
        parameters of one function.",
        "a.cfg": "int size;\nint size;";
    MISUSED_NAME = Error "misused-name",
        "The name is defined, but as the wrong kind of thing for this place.",
        "a.cfg": "int size = 4;\nint cells[size] = {};";
    ARGUMENT_COUNT = Warning "argument-count",
        "A call has more or fewer arguments than are needed, and the language lets it pass. In FX, the last \
        parameters take the last arguments, and any others hold stray memory (0 in fxlab).",
        "a.cfg": "int add(int a, int b) { return a + b; }\nint three() { return add(3); }";
    UNREACHABLE_CODE = Warning "unreachable-code",
        "No path leads to these statements.",
        "a.cfg": "int one(int n) { return 1; n++; }";
    UNUSED_NAME = Hint "unused-name",
        "Nothing uses this name. One that starts with `_` is left alone.",
        "a.cfg": "int spare;";
    MISSING_PART = Error "missing-part",
        "A file that is included or imported cannot be read.";
    BROKEN_PART = Error "broken-part",
        "An included file has an error in this program that it does not have in the one through which it is checked.";
    INACTIVE_CODE = Hint "inactive-code",
        "The preprocessor leaves these lines out. Editors fade them, and `fxlab check` does not list them.";
    RUN_FAULT = Error "run-fault",
        "The last run from the editor stopped here. It shows until the file is edited.";
    RUN_WARNING = Warning "run-warning",
        "The last run from the editor met this and went on, as after an access outside an array. It shows until the \
        file is edited.";
    UTF16 = Error "utf-16",
        "The file is saved as UTF-16, where every other byte is a NUL. fxv stops reading at the first one, \
        and the other languages' tools fare no better. Save it as UTF-8.";
    FILE_TOO_LARGE = Error "file-too-large",
        "The file is larger than `limits.source-kib` allows, so it is not checked at all.";
    TOO_MANY_DIAGNOSTICS = Hint "too-many-diagnostics",
        "The file has more findings than `limits.diagnostics` allows. The most severe are shown.";
    INVALID_CONFIG = Error "invalid-config",
        "`fxlab.toml` is not valid TOML, or a setting has a value that it cannot take.",
        "fxlab.toml": "[lints]\nleading-zero = \"loud\"";
    UNKNOWN_SETTING = Warning "unknown-setting",
        "A key in `fxlab.toml`, or a code in an `allow` comment, means nothing to fxlab and is ignored.",
        "fxlab.toml": "[limits]\nmemory-mb = 8192";
}
