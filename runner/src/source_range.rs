//! A place in a source file, as people and JSON name it.

use std::fmt;

use analysis::text::ColumnUnit;
use analysis::{Db, Location};
use serde::Serialize;

use crate::display;

/// Lines and columns count from 1, and columns count characters.
#[derive(Serialize)]
pub struct SourceRange {
    pub path: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

impl SourceRange {
    pub fn of(db: &dyn Db, Location { file, range }: Location) -> Self {
        let position = |offset| file.lines(db).position(offset, ColumnUnit::Character);
        let (start, end) = (position(range.start()), position(range.end()));
        Self {
            path: display::path(file.path(db)),
            line: start.line + 1,
            column: start.column + 1,
            end_line: end.line + 1,
            end_column: end.column + 1,
        }
    }
}

impl fmt::Display for SourceRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.path, self.line, self.column)
    }
}
