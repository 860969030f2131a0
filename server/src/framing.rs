//! Messages behind a `Content-Length` header, as both the language server and the debug adapter exchange them.

use std::io::{BufRead, Read};

const MAX_HEADER_BYTES: u64 = 1024;

/// Gives a message's body, or `None` at the end of the input.
pub(crate) fn read_message(input: &mut impl BufRead) -> anyhow::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = String::new();
        if input.take(MAX_HEADER_BYTES).read_line(&mut line)? == 0 {
            return Ok(None);
        }
        match (line.trim().split_once(':'), length) {
            (Some((name, value)), _) if name.eq_ignore_ascii_case("content-length") => {
                length = Some(value.trim().parse()?)
            }
            (Some((name, _)), _) if name.eq_ignore_ascii_case("content-type") => {}
            (None, None) if line.trim().is_empty() => {}
            (None, Some(length)) if line.trim().is_empty() => {
                let mut body = Vec::new();
                anyhow::ensure!(input.take(length).read_to_end(&mut body)? as u64 == length, "it is cut short");
                return Ok(Some(body));
            }
            _ => anyhow::bail!("`{}` is not a header", line.trim()),
        }
    }
}

pub(crate) fn frame(body: &[u8]) -> Vec<u8> {
    [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}
