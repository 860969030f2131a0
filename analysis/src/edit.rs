//! Changes that reach across files.

use syntax::TextEdit;

use crate::File;

/// The edits for each file.
pub type FileEdits = Vec<(File, Vec<TextEdit>)>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rename {
    pub edits: FileEdits,
    /// Why the edits may change what the program does. If there is a reason, the user has to confirm them.
    pub doubt: Option<String>,
}
