//! A run that the debugger follows step by step gives what the engines give.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;
use vm::debug::{Breakpoint, Breakpoints, Debuggee, Debugger, LogPart, Motion, stops};
use vm::fx::{Pace, Piece, StreamSource};
use vm::{Engine, Limit, Limits, Options};

use super::pipeline::{run, sample};
use crate::generator::{compile, model};

/// No generated program has more sites than this.
const MAX_SITES: u32 = 20_000;

#[test]
fn following_a_run_changes_no_result_warning_or_fault() {
    let (mut random, logged) = (Rng::with_seed(3), Arc::new(AtomicUsize::new(0)));
    let (mut finished, mut faulted) = (0, 0);
    for _ in 0..150 {
        let text = model(&Vec::from_iter(std::iter::repeat_with(|| random.u8(..)).take(600)));
        let Some(script) = compile(&text) else { continue };
        let (bytes, pieces) = (sample(&mut random, 6), [Piece { length: 6, info: 3, sample_offset: 0 }]);
        let source = StreamSource::new(&pieces, || Ok(&bytes[..]));
        let limits = Limits::default().with(Limit::CallSteps, 3000).with(Limit::StackKib, 1);
        let options = Options { engine: Engine::Interpreter, limits, ..Options::default() };
        let (plain, ..) = run(&script, &source, &options, Pace::Plain);

        // A breakpoint that only logs makes the debugger follow every call, and never stops it.
        let message = Some(vec![LogPart::Text("here".into())]);
        let log_at = |site| Breakpoint {
            id: 1,
            debuggee: 0,
            site,
            condition: None,
            hit_condition: None,
            message: message.clone(),
        };
        let statements = script.program.functions.iter().flat_map(stops).map(log_at).collect();
        let debuggee = Debuggee { program: script.program.clone(), lines: (0..MAX_SITES).collect() };
        let counter = logged.clone();
        let (debugger, remote) = Debugger::new(vec![debuggee], move |_| _ = counter.fetch_add(1, Ordering::Relaxed));
        remote.set_breakpoints(Breakpoints { statements, ..Breakpoints::default() });
        remote.resume(Motion::Continue);
        assert!(debugger.wait_for_start());
        let (followed, ..) = run(&script, &source, &Options { debugger: Some(debugger), ..options }, Pace::Best);

        assert_eq!(followed, plain, "{text}");
        *(if plain.fault.is_some() { &mut faulted } else { &mut finished }) += 1;
    }
    assert!(finished > 15 && faulted > 15, "{finished} have finished and {faulted} have faulted");
    assert!(logged.load(Ordering::Relaxed) > 10_000);
}
