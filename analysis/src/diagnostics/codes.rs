//! The codes that belong to no one language.

use super::declare_codes;

declare_codes! {
    UTF16 = Error "utf-16",
        "The file is saved as UTF-16, where every other byte is a NUL. fxv stops reading at the first one. \
        Save it as UTF-8.";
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
