//! The debug adapter, which speaks the Debug Adapter Protocol on stdio. It knows no language.
//!
//! One thread takes the client's requests and the run's events from a queue, in the order of arrival.

mod adapter;
mod breakpoints;
mod connection;
mod inspection;
mod launch;

use std::io;
use std::path::PathBuf;
use std::sync::mpsc;

use runner::debug::Event;

use self::adapter::Adapter;
use crate::{framing, log};

/// A run that prints faster than the client reads waits once this many messages are queued.
const MAX_QUEUED: usize = 1024;

enum Message {
    Request(dapts::Request),
    Event(Event),
    /// The client has gone, or has sent what cannot be read.
    Closed {
        is_clean: bool,
    },
}

/// `allowed` are further folders from which scripts may read.
pub(crate) fn serve(allowed: Vec<PathBuf>) -> ! {
    let (sender, messages) = mpsc::sync_channel(MAX_QUEUED);
    let mut adapter = Adapter::new(allowed, sender.clone());
    std::thread::spawn(move || {
        let ending = forward_requests(&sender);
        if let Err(error) = &ending {
            log::message(format_args!("the debug adapter stops, since it cannot read the client's message: {error}"));
        }
        _ = sender.send(Message::Closed { is_clean: ending.is_ok() });
    });
    let is_clean = messages.iter().find_map(|message| match message {
        Message::Request(request) => adapter.answer(request).is_break().then_some(true),
        Message::Event(event) => {
            adapter.announce(event);
            None
        }
        Message::Closed { is_clean } => Some(is_clean),
    });
    // Unwinding would wait for the thread that is reading stdin.
    std::process::exit(i32::from(is_clean != Some(true)))
}

fn forward_requests(sender: &mpsc::SyncSender<Message>) -> anyhow::Result<()> {
    let mut input = io::stdin().lock();
    while let Some(body) = framing::read_message(&mut input)? {
        if sender.send(Message::Request(serde_json::from_slice(&body)?)).is_err() {
            break;
        }
    }
    Ok(())
}
