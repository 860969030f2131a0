//! Just enough of an editor to time a language server.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::Result;
use serde_json::{Value, json};

use super::connection::Connection;

pub(super) struct Editor {
    server: Connection,
    uri: String,
    version: u64,
}

impl Editor {
    pub(super) fn open(command: Command, path: &Path, language: &str, text: &str) -> Result<Self> {
        let server = Connection::start(command)?;
        let uri = format!("file:///{}", path.display().to_string().replace('\\', "/").trim_start_matches('/'));
        let mut editor = Self { server, uri: uri.clone(), version: 1 };
        // These tell clangd to read the file as C to its end. fxlab ignores them.
        let options = json!({ "fallbackFlags": ["-xc", "-ferror-limit=0"] });
        editor.send(json!({ "id": 1, "method": "initialize", "params": { "capabilities": {}, "initializationOptions": options } }))?;
        editor.server.receive()?;
        editor.send(json!({ "method": "initialized", "params": {} }))?;
        let document = json!({ "uri": uri, "languageId": language, "version": 1, "text": text });
        editor.send(json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }))?;
        editor.await_diagnostics()?;
        Ok(editor)
    }

    /// Puts `text` at the start of a line and takes it away again, and gives the milliseconds from
    /// each edit to its diagnostics.
    pub(super) fn type_and_undo(&mut self, line: usize, text: &str) -> Result<[f64; 2]> {
        Ok([self.edit(line, 0, text)?, self.edit(line, text.len(), "")?])
    }

    /// The milliseconds from an edit to the answer to a request that follows it.
    pub(super) fn type_and_outline(&mut self, line: usize, text: &str) -> Result<f64> {
        let start = Instant::now();
        self.change(line, 0, text)?;
        let params = json!({ "textDocument": { "uri": self.uri } });
        self.send(json!({ "id": self.version, "method": "textDocument/documentSymbol", "params": params }))?;
        while !self.server.receive()?["result"].is_array() {}
        Ok(1000.0 * start.elapsed().as_secs_f64())
    }

    fn edit(&mut self, line: usize, replaced: usize, text: &str) -> Result<f64> {
        let start = Instant::now();
        self.change(line, replaced, text)?;
        self.await_diagnostics()?;
        Ok(1000.0 * start.elapsed().as_secs_f64())
    }

    fn change(&mut self, line: usize, replaced: usize, text: &str) -> Result<()> {
        self.version += 1;
        let range =
            json!({ "start": { "line": line, "character": 0 }, "end": { "line": line, "character": replaced } });
        // `wantDiagnostics` turns clangd's debounce off.
        let params = json!({
            "textDocument": { "uri": self.uri, "version": self.version },
            "contentChanges": [{ "range": range, "text": text }],
            "wantDiagnostics": true,
        });
        self.send(json!({ "method": "textDocument/didChange", "params": params }))
    }

    /// `None` where there is no `/proc`.
    pub(super) fn resident_mib(&self) -> Option<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.server.process_id())).ok()?;
        let kib = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
        Some(kib.parse::<f64>().ok()? / 1024.0)
    }

    fn await_diagnostics(&mut self) -> Result<()> {
        while self.server.receive()?["params"]["version"] != self.version {}
        Ok(())
    }

    fn send(&mut self, mut message: Value) -> Result<()> {
        message["jsonrpc"] = "2.0".into();
        self.server.send(&message)
    }
}
