//! The commands at the top of a script.

use syntax::TextRange;

use super::{Role, pxv};
use crate::ide::{Lens, LensAction};
use crate::{Db, File, paths};

/// A project gives its scripts other data than the sample itself, so where there is one, it comes first.
pub(super) fn commands(db: &dyn Db, script: File, role: Role) -> Vec<Lens> {
    let project = pxv::projects_naming(db, script).first().copied();
    let lens = |title: &str, action| Lens { project, ..Lens::new(TextRange::default(), title, action) };
    let mut lenses = match project {
        Some(file) => vec![
            lens(&format!("Run in {}", paths::file_name(file.path(db))), LensAction::Run),
            Lens::new(TextRange::default(), "Run alone", LensAction::Run),
        ],
        None => vec![lens(title_when_alone(role), LensAction::Run)],
    };
    lenses.push(lens("Debug", LensAction::Debug));
    if role == Role::Model {
        let actions = [("Report", LensAction::Report), ("Worth", LensAction::Worth), ("Tune", LensAction::Tune)];
        lenses.extend(actions.map(|(title, action)| lens(title, action)));
    }
    lenses
}

fn title_when_alone(role: Role) -> &'static str {
    match role {
        Role::Model => "Run model on sample",
        Role::Detector => "Run detector on sample",
        Role::Encoder | Role::Decoder => "Round-trip sample",
    }
}
