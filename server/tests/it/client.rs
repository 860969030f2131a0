//! An editor, as far as the tests need one.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use crate::support::{Folder, command};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// What VS Code escapes in a path.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/');

pub(crate) struct Editor {
    pub(crate) folder: Folder,
    pub(crate) server: Child,
    pub(crate) offer: Value,
    /// What has arrived, and has not been waited for.
    pub(crate) unread: Vec<Value>,
    /// The answer that the server gets when it asks for an edit.
    pub(crate) edit_response: Value,
    messages: Receiver<Value>,
    last_id: u64,
}

pub(crate) fn position(line: u32, character: u32) -> Value {
    json!({ "line": line, "character": character })
}

pub(crate) fn range((line, from): (u32, u32), (last_line, to): (u32, u32)) -> Value {
    json!({ "start": position(line, from), "end": position(last_line, to) })
}

impl Editor {
    pub(crate) fn new(files: &[(&str, &str)]) -> Self {
        Self::capable_of(json!({}), files)
    }

    pub(crate) fn capable_of(capabilities: Value, files: &[(&str, &str)]) -> Self {
        Self::launch(capabilities, Folder::with(files), &std::env::temp_dir())
    }

    pub(crate) fn launch(capabilities: Value, folder: Folder, temporary: &Path) -> Self {
        let mut editor = Self::spawn(folder, &["TMPDIR", "TMP"].map(|name| (name, temporary.as_os_str())));
        editor.initialize(json!({ "capabilities": capabilities, "rootUri": editor.uri("") }));
        editor
    }

    /// Starts a server with these environment variables, and leaves it to the test to initialize it.
    pub(crate) fn spawn(folder: Folder, variables: &[(&str, &OsStr)]) -> Self {
        let mut command = command(&folder.path);
        command.envs(variables.iter().copied());
        command.args(["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (mut server, (sender, messages)) = (command.spawn().unwrap(), mpsc::channel());
        let mut output = BufReader::new(server.stdout.take().unwrap());
        std::thread::spawn(move || std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it)));
        let edit_response = json!({ "applied": true });
        Self { folder, server, offer: Value::Null, unread: Vec::new(), edit_response, messages, last_id: 0 }
    }

    pub(crate) fn initialize(&mut self, params: Value) {
        self.offer = self.request("initialize", params)["capabilities"].take();
        self.notify("initialized", json!({}));
    }

    /// A name with a colon is a URI already.
    pub(crate) fn uri(&self, name: &str) -> String {
        let folder = self.folder.path.display().to_string().replace('\\', "/");
        let folder = utf8_percent_encode(&folder, ESCAPED).to_string();
        match folder.strip_prefix("//") {
            _ if name.contains(':') => name.into(),
            Some(on_a_share) => format!("file://{on_a_share}/{name}"),
            None => format!("file:///{}/{name}", folder.trim_start_matches('/')),
        }
    }

    pub(crate) fn send_bytes(&mut self, body: &[u8]) {
        let frame = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        self.server.stdin.as_mut().unwrap().write_all(&frame).unwrap();
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        message.as_object_mut().unwrap().retain(|key, value| key != "params" || !value.is_null());
        self.send_bytes(message.to_string().as_bytes());
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    pub(crate) fn start(&mut self, method: &str, params: Value) -> u64 {
        self.last_id += 1;
        self.send(json!({ "id": self.last_id, "method": method, "params": params }));
        self.last_id
    }

    /// The server's own requests are granted on the way.
    pub(crate) fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(position) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(position);
            }
            let message =
                self.messages.recv_timeout(PATIENCE).unwrap_or_else(|it| panic!("{it}, after {:#?}", self.unread));
            if let (Some(id), Some(method)) = (message.get("id"), message.get("method")) {
                self.send(json!({ "id": id, "result": (method == "workspace/applyEdit").then(|| self.edit_response.clone()) }));
            }
            self.unread.push(message);
        }
    }

    pub(crate) fn params_of(&mut self, method: &str) -> Value {
        self.wait_for(|it| it["method"] == method)["params"].take()
    }

    pub(crate) fn response(&mut self, id: u64) -> Value {
        self.wait_for(|it| it["id"] == id && it.get("method").is_none())
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.start(method, params);
        let mut response = self.response(id);
        assert_eq!(response.get("error"), None, "{method}");
        response["result"].take()
    }

    /// A `textDocument/` request.
    pub(crate) fn ask(&mut self, method: &str, name: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri(name) });
        self.request(&format!("textDocument/{method}"), params)
    }

    pub(crate) fn ask_at(&mut self, method: &str, name: &str, line: u32, character: u32) -> Value {
        self.ask(method, name, json!({ "position": position(line, character) }))
    }

    pub(crate) fn start_command(&mut self, command: &str, name: &str, sample: Option<&str>) -> u64 {
        self.start(
            "workspace/executeCommand",
            json!({ "command": command, "arguments": [{ "uri": self.uri(name), "sample": sample }] }),
        )
    }

    pub(crate) fn run(&mut self, name: &str, sample: Option<&str>) -> Value {
        let id = self.start_command("fxlab.run", name, sample);
        self.response(id)
    }

    /// Gives the first diagnostics.
    pub(crate) fn open_as(&mut self, language: &str, name: &str, text: &str) -> Vec<Value> {
        let (uri, version) = (self.uri(name), 1);
        self.notify(
            "textDocument/didOpen",
            json!({ "textDocument": { "uri": uri, "languageId": language, "version": version, "text": text } }),
        );
        self.diagnostics(name, |it| it["version"] == version)
    }

    pub(crate) fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        self.open_as(if name.ends_with(".pxv") { "pxv" } else { "fx" }, name, text)
    }

    pub(crate) fn change(&mut self, name: &str, version: u32, changes: &[(Value, &str)]) {
        let changes = Vec::from_iter(changes.iter().map(|(range, text)| json!({ "range": range, "text": text })));
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": { "uri": self.uri(name), "version": version }, "contentChanges": changes }),
        );
    }

    pub(crate) fn tell(&mut self, method: &str, name: &str) {
        self.notify(&format!("textDocument/{method}"), json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    pub(crate) fn diagnostics(&mut self, name: &str, is_wanted: impl Fn(&Value) -> bool) -> Vec<Value> {
        let uri = self.uri(name);
        let is_it = |it: &Value| {
            it["method"] == "textDocument/publishDiagnostics" && it["params"]["uri"] == uri && is_wanted(&it["params"])
        };
        self.wait_for(is_it)["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// Waits until a file's diagnostics have just these codes.
    pub(crate) fn expect_codes(&mut self, name: &str, codes: &[&str]) -> Vec<Value> {
        self.diagnostics(name, |it| {
            it["diagnostics"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| it["code"].as_str().unwrap())
                .eq(codes.iter().copied())
        })
    }

    /// Waits for the server's end, and gives its status and its log.
    pub(crate) fn ending(&mut self) -> (Option<i32>, String) {
        self.unread.extend(std::iter::from_fn(|| self.messages.recv_timeout(PATIENCE).ok()));
        assert_eq!(self.messages.try_recv(), Err(mpsc::TryRecvError::Disconnected), "the server has not ended");
        let mut log = String::new();
        self.server.stderr.take().unwrap().read_to_string(&mut log).unwrap();
        (self.server.wait().unwrap().code(), log)
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

/// Anything on stdout that is not a message fails here.
fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|&length| length > 0)?;
    }
    let mut body = vec![0; header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
    output.read_exact(&mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}
