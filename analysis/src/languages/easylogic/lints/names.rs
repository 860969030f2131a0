//! Names that nothing uses, or that the device may not have.

use syntax::easylogic::ast::Storage;
use vm::easylogic::variables;

use super::Linter;
use crate::diagnostics::codes::UNUSED_NAME;
use crate::languages::easylogic::codes::UNLISTED_VARIABLE;
use crate::languages::easylogic::model::DefKind;
use crate::languages::easylogic::settings::Settings;
use crate::languages::easylogic::sources::ROOT;
use crate::{File, suggest};

impl Linter<'_> {
    pub(super) fn unused_names(&mut self) {
        for (id, def) in self.model.iter().filter(|(id, def)| !def.is_used && Some(*id) != self.model.main) {
            let is_expected_to_be_used = match &def.kind {
                DefKind::Variable(it) => {
                    matches!(self.unit[it.id].storage, Storage::Plain | Storage::Static) && !self.unit[it.id].is_stock
                }
                DefKind::Function(it) => it.definition.is_some_and(|it| !self.unit[it].is_stock),
                kind => matches!(kind, DefKind::Label),
            };
            // Another program may use what an included file offers.
            let is_own = def.owner.is_some() || (def.name.site.file == ROOT && self.model.main.is_some());
            let name = &self.unit.names[self.model[id].name.name];
            if is_expected_to_be_used && is_own && !name.is_empty() && !name.starts_with('_') {
                self.reports.report(&UNUSED_NAME, def.name.site, format!("`{name}` is never used"));
            }
        }
    }

    pub(super) fn unlisted_variables(&mut self, root: File) {
        let settings = Settings::of(self.db, root);
        let listed = Vec::from_iter(settings.setup.variables.iter().map(|(name, _)| name.as_str()));
        for &(span, def, _) in self.model.uses.iter().filter(|_| !listed.is_empty()) {
            let name = &self.unit.names[self.model[def].name.name];
            if matches!(self.model[def].kind, DefKind::Device(_))
                && !listed.contains(&name)
                && variables::system_named(name).is_none()
            {
                let known = listed.iter().copied().chain(variables::system().iter().map(|it| it.name.as_str()));
                let message = format!("`{name}` is not in `[easylogic.vars]`, nor a system variable");
                self.reports.report(&UNLISTED_VARIABLE, span, message).suggest(suggest::nearest(name, known));
            }
        }
    }
}
