//! Reads the client's messages, and notices their end even while requests are pending.

use std::fmt::Display;
use std::io::{self, BufRead, Read};

use tokio::io::{AsyncRead, AsyncWriteExt};
use tokio::sync::{mpsc, oneshot};
use tower_lsp_server::jsonrpc::{Request, Response};

const MAX_HEADER_BYTES: u64 = 1024;

/// The messages, and a signal that no more will come.
pub(super) fn read_stdin() -> (impl AsyncRead + Unpin, oneshot::Receiver<()>) {
    let (reader, mut writer) = tokio::io::duplex(1 << 16);
    let (sender, mut receiver) = mpsc::channel::<Vec<u8>>(16);
    let (end, ended) = oneshot::channel();
    std::thread::spawn(move || forward(&mut io::stdin().lock(), &sender));
    tokio::spawn(async move {
        while let Some(body) = receiver.recv().await {
            _ = writer.write_all(format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes()).await;
            _ = writer.write_all(&body).await;
        }
        _ = end.send(());
    });
    (reader, ended)
}

/// Stops at a broken message. It may have been an edit, and answers about stale text could spoil a file.
fn forward(input: &mut impl BufRead, sender: &mpsc::Sender<Vec<u8>>) {
    let complain = |error: &dyn Display| {
        crate::log::message(format_args!("the server stops, since it cannot read the client's message: {error}"));
    };
    while let Ok(Some(body)) = read_message(input).inspect_err(|error| complain(error)) {
        let is_last = match serde_json::from_slice::<Request>(&body) {
            Ok(request) => request.method() == "exit",
            Err(error) => serde_json::from_slice::<Response>(&body).inspect_err(|_| complain(&error)).is_err(),
        };
        // A broken one goes on too, so that the client gets its error response.
        if sender.blocking_send(body).is_err() || is_last {
            break;
        }
    }
}

fn read_message(input: &mut impl BufRead) -> anyhow::Result<Option<Vec<u8>>> {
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
