//! The requests that say where a run stops.

use std::path::Path;

use analysis::Db;
use dapts::{
    Breakpoint, DataBreakpointAccessType, DataBreakpointInfoArguments, DataBreakpointInfoResponse,
    SetBreakpointsArguments, SetBreakpointsResponse, SetDataBreakpointsArguments, SetDataBreakpointsResponse,
    SetExceptionBreakpointsArguments,
};
use runner::debug::{BoundBreakpoint, SourceBreakpoint};
use runner::disk;

use super::adapter::{Adapter, FAULTS, Result, WARNINGS};

const NOT_WATCHABLE: &str = "only a global, or a cell of a global array, can be watched";

impl Adapter {
    pub(super) fn set_breakpoints(&mut self, arguments: SetBreakpointsArguments) -> Result<SetBreakpointsResponse> {
        let (first_line, first_column) = (self.connection.first_line, self.connection.first_column);
        let convert = |breakpoint: dapts::SourceBreakpoint| SourceBreakpoint {
            line: breakpoint.line.saturating_add(1).saturating_sub(first_line),
            column: breakpoint.column.map(|column| column.saturating_add(1).saturating_sub(first_column)),
            condition: breakpoint.condition,
            hit_condition: breakpoint.hit_condition,
            message: breakpoint.log_message,
        };
        let wanted = Vec::from_iter(arguments.breakpoints.into_iter().flatten().map(convert));
        let (Some(session), false) = (&mut self.session, self.is_plain_run) else {
            return Ok(SetBreakpointsResponse {
                breakpoints: wanted.iter().map(|_| refused("no script is being debugged")).collect(),
            });
        };
        let file = session.db().file(&disk::absolute(Path::new(&arguments.source.path.unwrap_or_default())));
        let bound = session.set_breakpoints(file, &wanted);
        let describe = |(bound, wanted): (Result<BoundBreakpoint>, &SourceBreakpoint)| match bound {
            Ok(BoundBreakpoint { id, location }) => {
                let position = self.connection.position(session.db(), location);
                // A column would make an editor draw a line's breakpoint within the line.
                let column = wanted.column.map(|_| position.column);
                Breakpoint {
                    id: Some(id.into()),
                    verified: true,
                    line: Some(position.line),
                    column,
                    ..Breakpoint::default()
                }
            }
            Err(message) => refused(&message),
        };
        Ok(SetBreakpointsResponse { breakpoints: bound.into_iter().zip(&wanted).map(describe).collect() })
    }

    pub(super) fn set_exception_breakpoints(&mut self, arguments: SetExceptionBreakpointsArguments) -> Result<()> {
        let [on_fault, on_warning] =
            [FAULTS, WARNINGS].map(|name| !self.is_plain_run && arguments.filters.iter().any(|it| it == name));
        self.session()?.set_exception_stops(on_fault, on_warning);
        Ok(())
    }

    pub(super) fn data_breakpoint_info(
        &mut self,
        arguments: DataBreakpointInfoArguments,
    ) -> Result<DataBreakpointInfoResponse> {
        let expression = match arguments.variables_reference.filter(|&reference| reference > 0) {
            Some(reference) => self.handles.contents(reference)?.global_expression(&arguments.name),
            None => Some(arguments.name),
        };
        let session = self.session()?;
        let data_id = expression.filter(|expression| session.can_watch(expression));
        Ok(DataBreakpointInfoResponse {
            description: data_id.clone().unwrap_or_else(|| NOT_WATCHABLE.into()),
            data_id,
            access_types: Some(vec![DataBreakpointAccessType::Write]),
            can_persist: Some(true),
        })
    }

    pub(super) fn set_data_breakpoints(
        &mut self,
        arguments: SetDataBreakpointsArguments,
    ) -> Result<SetDataBreakpointsResponse> {
        let wanted = arguments.breakpoints.into_iter().filter(|_| !self.is_plain_run);
        let names = Vec::from_iter(wanted.map(|breakpoint| breakpoint.data_id));
        let describe = |is_set| {
            if is_set { Breakpoint { verified: true, ..Breakpoint::default() } } else { refused(NOT_WATCHABLE) }
        };
        Ok(SetDataBreakpointsResponse {
            breakpoints: self.session()?.set_data_breakpoints(&names).into_iter().map(describe).collect(),
        })
    }
}

fn refused(message: &str) -> Breakpoint {
    Breakpoint { verified: false, message: Some(message.to_owned()), ..Breakpoint::default() }
}
