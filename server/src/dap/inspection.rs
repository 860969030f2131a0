//! The requests that look at a stopped run.

use analysis::Location;
use dapts::{
    EvaluateArguments, EvaluateArgumentsContext, EvaluateResponse, LocationsArguments, LocationsResponse, Scope,
    ScopePresentationHint, ScopesArguments, ScopesResponse, StackFrame, StackTraceArguments, StackTraceResponse,
    ValueFormat, Variable, VariablesArguments, VariablesArgumentsFilter, VariablesResponse,
};
use runner::debug::{Contents, Frame, Item};

use super::adapter::{Adapter, Result};

/// What the client refers to by number, until the run goes on. The numbers count from 1.
#[derive(Default)]
pub(super) struct Handles {
    contents: Vec<Contents>,
    locations: Vec<Location>,
}

impl Handles {
    pub(super) fn contents(&self, reference: u32) -> Result<&Contents> {
        look_up(&self.contents, reference.into())
    }

    /// Gives 0 for what cannot be opened.
    fn add_contents(&mut self, contents: Option<Contents>) -> u32 {
        contents.map_or(0, |contents| {
            self.contents.push(contents);
            self.contents.len() as u32
        })
    }

    fn variable(&mut self, item: Item) -> Variable {
        let declaration_location_reference = item.location.map(|location| {
            self.locations.push(location);
            self.locations.len() as u64
        });
        Variable {
            name: item.name,
            value: item.value,
            ty: item.type_name,
            evaluate_name: item.expression,
            indexed_variables: item.contents.as_ref().and_then(Contents::cell_count),
            variables_reference: self.add_contents(item.contents),
            declaration_location_reference,
            // This makes the value a link, which leads to the same place.
            value_location_reference: declaration_location_reference,
            named_variables: None,
            presentation_hint: None,
            memory_reference: None,
        }
    }
}

fn look_up<T>(list: &[T], reference: u64) -> Result<&T> {
    let position = usize::try_from(reference).ok().and_then(|reference| reference.checked_sub(1));
    position.and_then(|position| list.get(position)).ok_or_else(|| "the run has gone on since that was shown".into())
}

/// A frame's id is its position in the stack plus 1, as some clients take 0 for no frame.
fn frame_position(id: Option<u64>) -> usize {
    id.unwrap_or(0).saturating_sub(1) as usize
}

fn is_hex(format: Option<&ValueFormat>) -> bool {
    format.is_some_and(|format| format.hex == Some(true))
}

impl Adapter {
    pub(super) fn stack_trace(&mut self, arguments: StackTraceArguments) -> Result<StackTraceResponse> {
        let session = self.stopped_session()?;
        let (frames, db) = (session.stack().map_err(|error| error.to_string())?, session.db().clone());
        let describe = |(id, Frame { function, location }): (u64, Frame)| {
            let position = location.map(|location| self.connection.position(&db, location));
            StackFrame {
                id,
                name: function,
                line: position.as_ref().map_or(0, |position| position.line),
                column: position.as_ref().map_or(0, |position| position.column),
                source: position.map(|position| position.source),
                end_line: None,
                end_column: None,
                can_restart: None,
                instruction_pointer_reference: None,
                module_id: None,
                presentation_hint: None,
            }
        };
        let (total_frames, start) = (Some(frames.len() as u64), arguments.start_frame.unwrap_or(0) as usize);
        let levels = arguments.levels.filter(|&levels| levels > 0).map_or(usize::MAX, |levels| levels as usize);
        Ok(StackTraceResponse {
            stack_frames: (1..).zip(frames).skip(start).take(levels).map(describe).collect(),
            total_frames,
        })
    }

    pub(super) fn scopes(&mut self, arguments: ScopesArguments) -> Result<ScopesResponse> {
        let scopes = self.stopped_session()?.scopes(frame_position(Some(arguments.frame_id)));
        let describe = |(position, scope): (usize, runner::debug::Scope)| Scope {
            name: scope.name.into(),
            variables_reference: self.handles.add_contents(Some(scope.contents)),
            presentation_hint: (position == 0).then_some(ScopePresentationHint::Locals),
            expensive: false,
            indexed_variables: None,
            named_variables: None,
            source: None,
            line: None,
            column: None,
            end_line: None,
            end_column: None,
        };
        Ok(ScopesResponse {
            scopes: scopes.map_err(|error| error.to_string())?.into_iter().enumerate().map(describe).collect(),
        })
    }

    pub(super) fn variables(&mut self, arguments: VariablesArguments) -> Result<VariablesResponse> {
        let contents = self.handles.contents(arguments.variables_reference)?.clone();
        let is_array = contents.cell_count().is_some();
        let is_asked = arguments.filter.is_none_or(|filter| is_array == (filter == VariablesArgumentsFilter::Indexed));
        let bounded = |number: u64| u32::try_from(number).unwrap_or(u32::MAX);
        let start = bounded(arguments.start.unwrap_or(0));
        let end =
            arguments.count.filter(|&count| count > 0).map_or(u32::MAX, |count| start.saturating_add(bounded(count)));
        let items = match is_asked {
            true => self.stopped_session()?.open(&contents, start..end, is_hex(arguments.format.as_ref())),
            false => Ok(Vec::new()),
        };
        let items = items.map_err(|error| error.to_string())?;
        Ok(VariablesResponse { variables: items.into_iter().map(|item| self.handles.variable(item)).collect() })
    }

    pub(super) fn locations(&mut self, arguments: LocationsArguments) -> Result<LocationsResponse> {
        let location = *look_up(&self.handles.locations, arguments.location_reference)?;
        let db = self.session()?.db().clone();
        let position = self.connection.position(&db, location);
        Ok(LocationsResponse {
            source: position.source,
            line: position.line,
            column: Some(position.column),
            end_line: None,
            end_column: None,
        })
    }

    pub(super) fn evaluate(&mut self, arguments: EvaluateArguments) -> Result<EvaluateResponse> {
        let is_console = arguments.context == Some(EvaluateArgumentsContext::Repl);
        if let Some(offset) = offset_to_go_to(&arguments.expression).filter(|_| is_console) {
            self.go_to_offset(offset, None)?;
            return Ok(EvaluateResponse { result: format!("going to byte {offset}"), ..EvaluateResponse::default() });
        }
        let (frame, is_hex) = (frame_position(arguments.frame_id), is_hex(arguments.format.as_ref()));
        let item = self
            .stopped_session()?
            .evaluate(&arguments.expression, frame, is_hex)
            .map_err(|error| error.to_string())?;
        let Variable { value, ty, variables_reference, indexed_variables, .. } = self.handles.variable(item);
        Ok(EvaluateResponse {
            result: value,
            ty,
            variables_reference,
            indexed_variables,
            ..EvaluateResponse::default()
        })
    }
}

/// `$offset = 1200` in the console goes there, which works in any editor.
fn offset_to_go_to(text: &str) -> Option<u64> {
    text.trim().strip_prefix("$offset")?.trim_start().strip_prefix('=')?.trim().parse().ok()
}
