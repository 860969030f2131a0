//! `fxlab explain`.

use anyhow::{Result, anyhow};
use runner::display;

use super::{Status, terminal};

pub(super) fn explain(name: Option<&str>) -> Result<Status> {
    let text = match name {
        None => display::table(
            &["code", "level"],
            analysis::languages::ALL.codes().map(|it| vec![it.name.into(), it.severity.name().into()]),
        ),
        Some(name) => {
            let code = analysis::languages::ALL.code(name).map_err(|message| anyhow!(message))?;
            format!("# {} ({})\n\n{}", code.name, code.severity.name(), code.documentation())
        }
    };
    terminal::print(&text)?;
    Ok(Status::Success)
}
