//! Finds a model's parameters by the names that users give them.

use analysis::languages::fx::tuning::{Parameter, Tuning};
use analysis::{Database, TextEdit};

use crate::error::invalid;
use crate::run::{Kind, Target};
use crate::{Error, Result, display};

pub fn parameters(db: &Database, target: &Target) -> Result<Tuning> {
    if target.kind() != Kind::Model {
        return Err(invalid!(
            "`{}` is not a model, and only a model has parameters",
            display::path(target.file.path(db))
        ));
    }
    Tuning::of(db, target.file).ok_or_else(|| invalid!("`main` takes too long for its parameters to be traced"))
}

/// The model's source, with each named parameter given its value.
pub fn source_with(db: &Database, target: &Target, assignments: &[(String, i32)]) -> Result<String> {
    let tuning = parameters(db, target)?;
    let mut values = tuning.values();
    for (name, value) in assignments {
        let is_named =
            |parameter: &Parameter| parameter.fields.iter().any(|of| of.to_string().eq_ignore_ascii_case(name));
        let position = tuning.parameters.iter().position(is_named).ok_or_else(|| unknown(&tuning, name))?;
        let parameter = &tuning.parameters[position];
        if !parameter.range.contains(value) && *value != parameter.value {
            let (min, max) = (parameter.range.start(), parameter.range.end());
            return Err(invalid!("`{name}` goes from {min} to {max}, so it cannot be {value}"));
        }
        values[position] = *value;
    }
    Ok(TextEdit::apply(&tuning.edits(&values), target.file.text(db)))
}

/// The positions of the parameters that the patterns pick. With no pattern, that is all of them.
pub fn pick(tuning: &Tuning, patterns: &[String]) -> Result<Vec<usize>> {
    let matches = |parameter: &Parameter, pattern: &String| parameter.fields.iter().any(|of| of.matches(pattern));
    let picks_any = |pattern: &String| tuning.parameters.iter().any(|parameter| matches(parameter, pattern));
    if let Some(unmatched) = patterns.iter().find(|pattern| !picks_any(pattern)) {
        return Err(unknown(tuning, unmatched));
    }
    let is_picked = |parameter| patterns.is_empty() || patterns.iter().any(|pattern| matches(parameter, pattern));
    Ok((0..tuning.parameters.len()).filter(|&position| is_picked(&tuning.parameters[position])).collect())
}

fn unknown(tuning: &Tuning, pattern: &str) -> Error {
    match tuning.fixed.iter().find(|(of, _)| of.matches(pattern)) {
        Some((of, reason)) => invalid!("`{of}` cannot be tuned: {reason}"),
        None => invalid!("the model has no parameter `{pattern}`; `fxlab tune --list` names them"),
    }
}
