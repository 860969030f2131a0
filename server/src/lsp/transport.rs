//! Carries messages between stdio and the server, and notices the end of the input even while requests are pending.

use std::collections::VecDeque;
use std::fmt::Display;
use std::io::{self, BufRead};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::Value;
use tokio::io::{AsyncBufRead, AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::sync::{mpsc, oneshot};
use tower_lsp_server::jsonrpc::{Request, Response};
use tower_lsp_server::ls_types::notification::Notification;
use tracing::Level;

use super::dialect::Dialect;
use crate::framing::{frame, read_message};

/// As much as a pipe holds on Linux.
const PIPE_BYTES: usize = 1 << 16;

/// A notification that goes no further than the transport, to show that all before it have been written.
pub(super) enum Mark {}

impl Notification for Mark {
    type Params = ();
    const METHOD: &'static str = "$/fxlab/mark";
}

#[derive(Clone, Default)]
pub(super) struct Transport(Arc<Mutex<Connection>>);

/// What the two directions share.
#[derive(Default)]
struct Connection {
    dialect: Dialect,
    /// The method and the arrival of each unanswered request, by its id. This stays empty unless the log wants it.
    pending: FxHashMap<String, (String, Instant)>,
    /// Who waits for each [`Mark`] that is on its way, in order.
    marks: VecDeque<oneshot::Sender<()>>,
}

impl Transport {
    /// Gives the client's messages, and a signal that no more will come.
    pub(super) fn read_stdin(&self) -> (impl AsyncRead + Unpin + use<>, oneshot::Receiver<()>) {
        let (reader, mut writer) = tokio::io::duplex(PIPE_BYTES);
        let (sender, mut receiver) = mpsc::channel::<Vec<u8>>(16);
        let (end, ended) = oneshot::channel();
        let transport = self.clone();
        std::thread::spawn(move || transport.forward_input(&mut io::stdin().lock(), &sender));
        tokio::spawn(async move {
            while let Some(body) = receiver.recv().await {
                _ = write_message(&mut writer, &body).await;
            }
            _ = end.send(());
        });
        (reader, ended)
    }

    /// Gives the place for the server's messages, and the work of passing them on, which ends after the last one.
    pub(super) fn write_stdout(self) -> (impl AsyncWrite, impl Future<Output = ()>) {
        let (reader, writer) = tokio::io::duplex(PIPE_BYTES);
        let forward = async move {
            let (mut reader, mut stdout) = (BufReader::new(reader), tokio::io::stdout());
            while let Some(body) = read_own_message(&mut reader).await {
                let Some(body) = self.connection().outgoing(body) else { continue };
                _ = write_message(&mut stdout, &body).await;
            }
        };
        (writer, forward)
    }

    /// Gives a signal that comes with one more [`Mark`] than has been expected so far.
    pub(super) fn expect_mark(&self) -> oneshot::Receiver<()> {
        let (sender, passed) = oneshot::channel();
        self.connection().marks.push_back(sender);
        passed
    }

    fn connection(&self) -> MutexGuard<'_, Connection> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Stops at a broken message. It may have been an edit, and answers about stale text could spoil a file.
    fn forward_input(&self, input: &mut impl BufRead, sender: &mpsc::Sender<Vec<u8>>) {
        let complain = |error: &dyn Display| {
            crate::log::message(format_args!("the server stops, since it cannot read the client's message: {error}"));
        };
        while let Ok(Some(body)) = read_message(input).inspect_err(|error| complain(error)) {
            let (body, is_last) = match parse(&body) {
                Ok(mut message) => {
                    self.connection().incoming(&mut message);
                    (message.to_string().into_bytes(), message["method"] == "exit")
                }
                // The server gets a broken one too, so that the client gets its error response.
                Err(error) => {
                    complain(&error);
                    (body, true)
                }
            };
            if sender.blocking_send(body).is_err() || is_last {
                break;
            }
        }
    }
}

impl Connection {
    fn incoming(&mut self, message: &mut Value) {
        self.dialect.normalize(message);
        match (message["method"].as_str(), message.get("id")) {
            (Some(method), Some(id)) if tracing::enabled!(Level::DEBUG) => {
                self.pending.insert(id.to_string(), (method.into(), Instant::now()));
            }
            (Some(method), None) => tracing::debug!("received {method}"),
            _ => {}
        }
    }

    /// Gives `None` for a message that is not for the client.
    fn outgoing(&mut self, body: Vec<u8>) -> Option<Vec<u8>> {
        let needs_parsing = self.dialect.has_spellings() || !self.pending.is_empty() || !self.marks.is_empty();
        let Some(Ok(mut message)) = needs_parsing.then(|| serde_json::from_slice::<Value>(&body)) else {
            return Some(body);
        };
        if message["method"] == Mark::METHOD {
            _ = self.marks.pop_front()?.send(());
            return None;
        }
        if message.get("method").is_none()
            && let Some((method, arrival)) = self.pending.remove(&message["id"].to_string())
        {
            let error = message["error"]["message"].as_str();
            tracing::debug!(error, "answered {method} in {:.1?}", arrival.elapsed());
        }
        self.dialect.respell(&mut message);
        Some(message.to_string().into_bytes())
    }
}

fn parse(body: &[u8]) -> serde_json::Result<Value> {
    let message = serde_json::from_slice::<Value>(body)?;
    match Request::deserialize(&message) {
        Err(error) if Response::deserialize(&message).is_err() => Err(error),
        _ => Ok(message),
    }
}

/// The server writes one header, with the length, and then an empty line.
async fn read_own_message(output: &mut (impl AsyncBufRead + Unpin)) -> Option<Vec<u8>> {
    let mut header = String::new();
    output.read_line(&mut header).await.ok()?;
    output.read_line(&mut header).await.ok()?;
    let (_, length) = header.split_once(':')?;
    let mut body = vec![0; length.trim().parse().ok()?];
    output.read_exact(&mut body).await.ok()?;
    Some(body)
}

async fn write_message(output: &mut (impl AsyncWrite + Unpin), body: &[u8]) -> io::Result<()> {
    output.write_all(&frame(body)).await?;
    output.flush().await
}
