//! What each context and component is worth, as the page shows it.

use analysis::Db;
use serde::Serialize;

use crate::SourceRange;
use crate::worth::Worth;

/// It is tied to no database, so it can be kept for a later page.
#[derive(Clone, Serialize)]
pub struct WorthSection {
    contexts: Vec<ContextRow>,
    components: Vec<ComponentRow>,
}

#[derive(Clone, Serialize)]
struct ContextRow {
    component: String,
    lane: String,
    code: String,
    line: u32,
    column: u32,
    worth: Option<i64>,
}

#[derive(Clone, Serialize)]
struct ComponentRow {
    name: String,
    memory: u64,
    fill: Option<f32>,
    line: u32,
    column: u32,
    worth: Option<i64>,
}

impl WorthSection {
    pub fn of(db: &dyn Db, worth: &Worth) -> Self {
        let contexts = worth.contexts.iter().map(|context| {
            let SourceRange { line, column, .. } = SourceRange::of(db, context.location);
            let (component, code) = (context.component.clone(), context.code(db));
            ContextRow { component, lane: context.lane_text(), code, line, column, worth: context.figure.bytes }
        });
        let components = worth.components.iter().map(|component| {
            let SourceRange { line, column, .. } = SourceRange::of(db, component.location);
            let (name, memory, fill) = (component.name.clone(), component.memory_bytes, component.fill);
            ComponentRow { name, memory, fill, line, column, worth: component.figure.bytes }
        });
        Self { contexts: contexts.collect(), components: components.collect() }
    }
}
