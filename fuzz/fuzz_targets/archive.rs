//! No archive makes listing or extracting panic. `server/tests/cases/archives` has a corpus to start from.

#![no_main]

use std::sync::mpsc;
use std::time::Duration;

use runner::Progress;
use runner::archive::{Archive, Sandbox};
use vm::{Cancel, Engine, Limit, Limits, Options};

/// A short archive can rightly hold a long computation, which would only waste the fuzzer's time.
const PATIENCE: Duration = Duration::from_millis(500);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let limits =
        [(Limit::MainSteps, 100_000), (Limit::CallSteps, 10_000), (Limit::MemoryMib, 64), (Limit::OutputMib, 1)];
    let limits = limits.into_iter().fold(Limits::default(), |limits, (limit, value)| limits.with(limit, value));
    let engine = if bytes.len().is_multiple_of(4) { Engine::Jit } else { Engine::Interpreter };
    let (cancel, (_running, ended)) = (Cancel::default(), mpsc::channel::<()>());
    let options = Options { engine, limits, cancel: cancel.clone(), ..Options::default() };
    std::thread::spawn(move || {
        _ = ended.recv_timeout(PATIENCE);
        cancel.cancel();
    });
    let sandbox = Sandbox::new("/fuzz.fxv".as_ref(), &[]);
    if let Ok(archive) = Archive::open(&sandbox, bytes.to_vec().into(), options) {
        _ = archive.contents(&Progress::default());
        _ = archive.extract(None, &Progress::default());
    }
});
