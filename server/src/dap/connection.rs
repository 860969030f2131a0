//! The adapter's messages to the client, and the client's way to count lines and columns.

use std::io::{self, Write};

use analysis::{Db, Location, paths};
use dapts::{IEvent, OutputEvent, OutputEventCategory, Source, event};
use runner::SourceRange;
use runner::display::escape_controls;
use serde_json::{Value, json};

use crate::framing;

pub(super) struct Connection {
    last_seq: i64,
    /// The number that the client gives a first line, and a first column.
    pub(super) first_line: u32,
    pub(super) first_column: u32,
}

/// A place as the client counts it.
pub(super) struct ClientPosition {
    pub(super) source: Source,
    pub(super) line: u32,
    pub(super) column: u32,
}

impl Connection {
    pub(super) fn new() -> Self {
        Self { last_seq: 0, first_line: 1, first_column: 1 }
    }

    pub(super) fn respond(&mut self, request: &dapts::Request, result: Result<Value, String>) {
        let mut response = json!({ "type": "response", "request_seq": request.seq, "command": request.command });
        response["success"] = result.is_ok().into();
        match result {
            Ok(Value::Null) => {}
            Ok(body) => response["body"] = body,
            Err(message) => response["message"] = escape_controls(&message).into(),
        }
        self.send(response);
    }

    pub(super) fn notify<E: IEvent>(&mut self, body: E::Body) {
        let mut message = json!({ "type": "event", "event": E::EVENT });
        if let body @ Value::Object(_) = json!(body) {
            message["body"] = body;
        }
        self.send(message);
    }

    pub(super) fn output(&mut self, category: OutputEventCategory, text: &str) {
        let output = OutputEvent { category: Some(category), output: escape_controls(text), ..OutputEvent::default() };
        self.notify::<event::Output>(output);
    }

    pub(super) fn position(&self, db: &dyn Db, location: Location) -> ClientPosition {
        let (SourceRange { line, column, .. }, path) = (SourceRange::of(db, location), location.file.path(db));
        ClientPosition {
            source: Source {
                name: Some(paths::file_name(path)),
                path: Some(path.display().to_string()),
                ..Source::default()
            },
            line: line - 1 + self.first_line,
            column: column - 1 + self.first_column,
        }
    }

    fn send(&mut self, mut message: Value) {
        self.last_seq += 1;
        message["seq"] = self.last_seq.into();
        let mut out = io::stdout().lock();
        // A client that no longer reads has gone, and its run must not go on without it.
        if out.write_all(&framing::frame(message.to_string().as_bytes())).and_then(|()| out.flush()).is_err() {
            std::process::exit(0);
        }
    }
}
