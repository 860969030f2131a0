//! Just enough of an editor to time a language server.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

pub(super) struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    uri: String,
    version: u64,
}

impl Editor {
    pub(super) fn open(mut command: Command, path: &Path, language: &str, text: &str) -> Result<Self> {
        let server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut server = server.with_context(|| format!("cannot start {command:?}"))?;
        let replies = BufReader::new(server.stdout.take().context("no pipe")?);
        let uri = format!("file:///{}", path.display().to_string().replace('\\', "/").trim_start_matches('/'));
        let mut editor = Self { server, replies, uri: uri.clone(), version: 1 };
        // These tell clangd to read the file as C to its end. fxlab ignores them.
        let options = json!({ "fallbackFlags": ["-xc", "-ferror-limit=0"] });
        editor.send(json!({ "id": 1, "method": "initialize", "params": { "capabilities": {}, "initializationOptions": options } }))?;
        editor.receive()?;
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
        while !self.receive()?["result"].is_array() {}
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
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.server.id())).ok()?;
        let kib = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
        Some(kib.parse::<f64>().ok()? / 1024.0)
    }

    fn await_diagnostics(&mut self) -> Result<()> {
        while self.receive()?["params"]["version"] != self.version {}
        Ok(())
    }

    fn send(&mut self, mut message: Value) -> Result<()> {
        message["jsonrpc"] = "2.0".into();
        let (body, pipe) = (message.to_string(), self.server.stdin.as_mut().context("no pipe")?);
        Ok(pipe.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?)
    }

    fn receive(&mut self) -> Result<Value> {
        let (mut line, mut length) = (String::new(), 0);
        while line != "\r\n" {
            line.clear();
            ensure!(self.replies.read_line(&mut line)? > 0, "the server has ended");
            length = line.strip_prefix("Content-Length:").map_or(Ok(length), |value| value.trim().parse())?;
        }
        let mut body = vec![0; length];
        self.replies.read_exact(&mut body)?;
        Ok(serde_json::from_slice(&body)?)
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}
