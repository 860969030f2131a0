//! Accepts the ways in which real clients depart from the protocol, which `tower-lsp-server` would refuse.
//!
//! Kate, Notepad++ and Helix leave spaces, accents or brackets in a URI unescaped. The server sees such a URI
//! escaped, and the client gets its own spelling back, since some clients compare URIs as text.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

/// What RFC 3986 forbids in a path, apart from `%` and all that is not ASCII. In a file's URI, a `#` or a `?` is
/// part of a name, as in the folder `C#`.
const FORBIDDEN_IN_PATH: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'<')
    .add(b'>')
    .add(b'?')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

#[derive(Default)]
pub(super) struct Dialect {
    /// The client's spelling of each URI that had to be escaped, by the escaped one.
    spellings: FxHashMap<String, String>,
}

impl Dialect {
    /// Rewrites a message from the client into what the protocol asks for.
    pub(super) fn normalize(&mut self, message: &mut Value) {
        let Some(message) = message.as_object_mut() else { return };
        match message.get("method").and_then(Value::as_str) {
            Some("shutdown" | "exit") => _ = message.remove("params"),
            Some("initialized") => _ = message.insert("params".into(), json!({})),
            _ => message.get_mut("params").into_iter().for_each(|params| self.escape_uris(params, false)),
        }
    }

    /// Whether [`Self::respell`] would change any message.
    pub(super) fn has_spellings(&self) -> bool {
        !self.spellings.is_empty()
    }

    /// Gives the URIs in a message to the client the spelling that the client used.
    pub(super) fn respell(&self, value: &mut Value) {
        match value {
            Value::String(text) => self.spellings.get(text).into_iter().for_each(|raw| text.clone_from(raw)),
            Value::Array(items) => items.iter_mut().for_each(|item| self.respell(item)),
            Value::Object(fields) => {
                // The keys of a `WorkspaceEdit`'s `changes` are URIs.
                for (key, mut field) in std::mem::take(fields) {
                    self.respell(&mut field);
                    fields.insert(self.spellings.get(&key).cloned().unwrap_or(key), field);
                }
            }
            _ => {}
        }
    }

    /// `may_be_uri` keeps a document's text as it is, even if that starts with `file:`.
    fn escape_uris(&mut self, value: &mut Value, may_be_uri: bool) {
        match value {
            Value::String(text) if may_be_uri => self.escape_uri(text),
            Value::Array(items) => items.iter_mut().for_each(|item| self.escape_uris(item, may_be_uri)),
            Value::Object(fields) => {
                for (key, field) in fields {
                    self.escape_uris(field, may_be_uri || key == "uri" || key.ends_with("Uri") || key == "arguments");
                }
            }
            _ => {}
        }
    }

    fn escape_uri(&mut self, uri: &mut String) {
        let Some((scheme, _)) = uri.split_once(':') else { return };
        if !["file", "untitled"].iter().any(|known| scheme.eq_ignore_ascii_case(known)) {
            return;
        }
        let escaped = escape(uri);
        if escaped == *uri {
            self.spellings.remove(&escaped);
        } else {
            self.spellings.insert(escaped.clone(), std::mem::replace(uri, escaped));
        }
    }
}

/// Escapes what may not stand in a URI, and keeps the escapes that are there.
fn escape(uri: &str) -> String {
    let mut escaped = String::new();
    for (index, part) in uri.split('%').enumerate() {
        if index > 0 {
            let is_escape = part.as_bytes().get(..2).is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit));
            escaped += if is_escape { "%" } else { "%25" };
        }
        escaped.extend(utf8_percent_encode(part, FORBIDDEN_IN_PATH));
    }
    escaped
}
