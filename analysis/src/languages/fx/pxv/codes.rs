//! The diagnostic codes of project files.

use crate::diagnostics::declare_codes;

declare_codes! {
    UNKNOWN_KEYWORD = Warning "unknown-keyword",
        "fxv skips a line whose first word it does not know. The keywords are `stream`, `model`, `type`, `detect`, \
        `encode`, `decode` and `compress`, in lower case.",
        "a.pxv": "steam 0";
    TAB_SEPARATOR = Error "tab-separator",
        "Only spaces may stand before and after a keyword. Next to a tab, fxv does not know the keyword and skips the \
        line.",
        "a.pxv": "stream\t0";
    BYTE_ORDER_MARK = Warning "byte-order-mark",
        "fxv takes a byte-order mark for a part of the first keyword, and so skips that line. fxlab reads the line as \
        it is meant. Save the project without the mark, or start it with a comment.";
    BAD_LINE = Error "bad-line",
        "The line lacks its value, has a value of the wrong kind, stands outside its section, repeats an earlier one, \
        or is longer than the 254 bytes that fxv reads. fxv also fails on a comment that touches a model's path, and on \
        a last line of spaces without a line end.",
        "a.pxv": "stream first";
    BAD_NUMBERING = Error "bad-numbering",
        "Streams are numbered from 0 in order, 16 at most. Each type has a number of its own, 255 types at most, and \
        the first is the default type: `type 0`, with `detect -1`.",
        "a.pxv": "stream 1";
    MISSING_LINE = Error "missing-line",
        "A stream needs `model`. A type needs `detect`, `encode`, `decode` and `compress`, and has either both an \
        encoder and a decoder, or neither.",
        "a.pxv": "stream 0";
    MISSING_FILE = Error "missing-file",
        "The script cannot be read. Its path starts from the project's folder. fxv opens a model only when its stream \
        gets data, so a missing model stops only the runs that need it.",
        "a.pxv": "stream 0\nmodel missing.cfg";
    FORWARD_SLASH = Error "forward-slash",
        "On a `detect`, `encode` or `decode` line, fxv cuts the path at the first `/`. Write backslashes.",
        "a.pxv": "type 1\ndetect scripts/text.det";
    WRONG_ROLE = Error "wrong-role",
        "The script is of another kind than this line needs, such as a detector named as a model.";
    BROKEN_SCRIPT = Error "broken-script",
        "The script has an error in this project that it does not have alone, since the project gives it another role \
        or another folder for its dictionary.";
    UNKNOWN_STREAM = Error "unknown-stream",
        "`compress` names a stream that the project does not have. Only a recursive type with a transform can do \
        without one.",
        "a.pxv": "type 0\ncompress 3";
}
