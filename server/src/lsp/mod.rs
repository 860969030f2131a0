//! The language server.
//!
//! One thread owns the [`session::Session`] and takes edits and requests in the order of arrival,
//! so a request always sees every edit before it. Runs and slow checks get threads of their own.

mod baseline;
mod capabilities;
mod code_actions;
mod commands;
mod dialect;
mod from_proto;
mod handlers;
mod history;
mod outbox;
mod pages;
mod publishing;
mod requests;
mod runs;
mod samples;
mod session;
mod settings;
mod slow_checks;
mod snippet;
mod task;
mod to_proto;
mod transport;
mod tuning;
mod uri;
mod worker;
mod workspace;
mod worth;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tower_lsp_server::{LspService, Server};

use self::handlers::Backend;
use self::transport::Transport;

/// Once the input has ended, quick requests get this long to be answered. Runs are not waited for.
const EXIT_GRACE_PERIOD: Duration = Duration::from_millis(300);

/// `allowed` are further folders from which scripts may read.
pub(crate) fn serve(allowed: Vec<PathBuf>) -> ! {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build();
    let is_shut_down = Arc::new(AtomicBool::new(false));
    let session = async {
        let transport = Transport::default();
        let backend = |client| Backend::new(client, transport.clone(), allowed, is_shut_down.clone());
        let (service, socket) = LspService::build(backend)
            .custom_method("window/workDoneProgress/cancel", Backend::cancel_progress)
            .custom_method("fxlab/samples", Backend::samples)
            .finish();
        let (input, ended) = transport.read_stdin();
        let (output, forward_output) = transport.write_stdout();
        // With the default of four, four runs would hold up every other message.
        let server = Server::new(input, output, socket).concurrency_level(usize::MAX);
        tokio::select! {
            _ = async { tokio::join!(server.serve(service), forward_output) } => {}
            () = async { _ = ended.await; tokio::time::sleep(EXIT_GRACE_PERIOD).await } => {}
        }
        pages::remove_all();
        // Unwinding would wait for the thread that is reading stdin.
        std::process::exit(i32::from(!is_shut_down.load(Ordering::Relaxed)))
    };
    runtime.expect("a runtime without I/O always starts").block_on(session)
}
