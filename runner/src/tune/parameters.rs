//! Finds a model's parameters by the names that users give them.

use analysis::languages::fx::tuning::{Parameter, Tuning, TuningError};
use analysis::{Database, File, Location, TextEdit, TextSize};

use crate::error::invalid;
use crate::run::{Kind, Target};
use crate::{Error, Result, SourceRange, display};

/// Which parameters to search. By default that is all but the sizes and the dead zones.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    /// Patterns that take the place of the default.
    pub only: Vec<String>,
    /// Patterns for further parameters.
    pub also: Vec<String>,
    /// The parameters and components on this offset's line take the place of the default.
    pub at: Option<TextSize>,
}

impl Selection {
    /// The positions of the selected parameters.
    pub fn pick(&self, db: &Database, file: File, tuning: &Tuning) -> Result<Vec<usize>> {
        let useful =
            || tuning.parameters.iter().enumerate().filter(|(_, parameter)| parameter.useless_because.is_none());
        let picks_any = |pattern: &String| useful().any(|(_, parameter)| parameter.matches(pattern));
        if let Some(unmatched) = self.only.iter().chain(&self.also).find(|pattern| !picks_any(pattern)) {
            return Err(unknown(tuning, unmatched));
        }
        let at_cursor = self.at.map(|offset| tuning.names_at(db, file, offset)).unwrap_or_default();
        if self.at.is_some() && !at_cursor.iter().any(picks_any) {
            return Err(invalid!("this line has no parameter, and no `vmi` or `vmx` of a component that has one"));
        }
        let takes_default = self.only.is_empty() && self.at.is_none();
        let is_picked = |parameter: &Parameter| {
            (takes_default && !parameter.is_on_request())
                || self.only.iter().chain(&self.also).chain(&at_cursor).any(|pattern| parameter.matches(pattern))
        };
        Ok(useful().filter(|(_, parameter)| is_picked(parameter)).map(|(position, _)| position).collect())
    }
}

pub fn parameters(db: &Database, target: &Target) -> Result<Tuning> {
    let file = target.file;
    if target.kind() != Kind::Model {
        return Err(invalid!("`{}` is not a model, and only a model has parameters", display::path(file.path(db))));
    }
    Tuning::of(db, file).map_err(|error| match error {
        TuningError::NoWiring => invalid!("`main` takes too long for its parameters to be traced"),
        TuningError::BadMark(range, message) => {
            invalid!("{}: {message}", SourceRange::of(db, Location { file, range }))
        }
    })
}

/// The model's source, with each named parameter given its value.
pub fn source_with(db: &Database, target: &Target, assignments: &[(String, i32)]) -> Result<String> {
    let tuning = parameters(db, target)?;
    let mut values = tuning.values();
    for (name, value) in assignments {
        let is_named = |parameter: &Parameter| {
            parameter.name == *name || parameter.fields.iter().any(|of| of.to_string().eq_ignore_ascii_case(name))
        };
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

/// The names of the fields that a search would take by default but cannot, each with the reason.
pub fn left_out(tuning: &Tuning) -> Vec<(String, &'static str)> {
    let reasons = tuning.obstacles().filter(|(of, _)| !of.is_on_request());
    reasons.map(|(of, reason)| (of.to_string(), reason)).collect()
}

fn unknown(tuning: &Tuning, pattern: &str) -> Error {
    match tuning.obstacles().find(|(of, _)| of.matches(pattern)) {
        Some((of, reason)) => invalid!("`{of}` cannot be tuned: {reason}"),
        None => invalid!("the model has no parameter `{pattern}`; `fxlab tune --list` names them"),
    }
}
