//! `fxlab explain`.

use analysis::diagnostics::Code;
use anyhow::{Result, anyhow};

use super::{Status, terminal};
use crate::words;

pub(super) fn explain(name: Option<&str>) -> Result<Status> {
    let text = match name {
        None => words::table(&["code", "level"], Code::all().map(|it| vec![it.name.into(), it.severity.name().into()])),
        Some(name) => {
            let code = Code::named(name).ok_or_else(|| anyhow!(Code::unknown(name)))?;
            format!("# {} ({})\n\n{}", code.name, code.severity.name(), code.documentation())
        }
    };
    terminal::print(&text)?;
    Ok(Status::Success)
}
