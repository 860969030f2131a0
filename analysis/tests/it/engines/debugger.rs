//! A run under the debugger gives what the engines give, whether it is followed step by step or probed.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};

use fastrand::Rng;
use vm::debug::{Breakpoint, Breakpoints, Debuggee, Debugger, Event, Expression, LogPart, Motion, stops};
use vm::fx::{Pace, Piece, Script, StreamSource};
use vm::ir::{Comparison, Expr, Global, Initial, Operator, Site, Variable};
use vm::{Engine, Limit, Limits, Options};

use super::pipeline::{Seen, run, sample};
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

/// Logs the first local at this statement, if that is odd while the model is at `offset`.
fn rare_log_point(script: &Script, site: Site, offset: i32) -> Breakpoint {
    let mut program = script.program.clone();
    program.globals.push(Global { name: "$offset".into(), initial: Initial::Number(0) });
    let [now, local] = [Variable::Global(program.globals.len() as u32 - 1), Variable::Local(0)].map(Expr::Get);
    let is_there = Expr::binary(Operator::Compare(Comparison::Equal), now, Expr::Number(offset));
    let condition = Some(Arc::new(Expression::new(Expr::binary(Operator::And, is_there, local.clone()), program)));
    let message = vec![LogPart::Text(format!("{}: ", site.0)), LogPart::Value(Arc::new(Expression::plain(local)))];
    Breakpoint { id: site.0, debuggee: 0, site, condition, hit_condition: None, message: Some(message) }
}

/// Gives the result, the messages, and how many replays the run has taken.
fn debug(script: &Script, bytes: &[u8], options: Options, statements: Vec<Breakpoint>) -> (Seen, Vec<String>, usize) {
    let (sender, events) = mpsc::channel();
    let debuggee = Debuggee { program: script.program.clone(), lines: (0..MAX_SITES).collect() };
    let (debugger, remote) = Debugger::new(vec![debuggee], move |event| sender.send(event).unwrap());
    remote.set_breakpoints(Breakpoints { statements, ..Breakpoints::default() });
    remote.resume(Motion::Continue);
    assert!(debugger.wait_for_start());
    let pieces = [Piece { length: bytes.len(), info: 3, sample_offset: 0 }];
    let (source, mut replays) = (StreamSource::new(&pieces, || Ok(bytes)), 0);
    let options = Options { debugger: Some(debugger.clone()), ..options };
    loop {
        let (seen, ..) = run(script, &source, &options, Pace::Best);
        if !debugger.must_run_again(None) {
            let logged =
                events.try_iter().filter_map(|it| if let Event::Logged(text) = it { Some(text) } else { None });
            return (seen, logged.collect(), replays);
        }
        replays += 1;
    }
}

#[test]
fn probes_in_compiled_code_find_just_the_hits_that_the_stepper_finds() {
    let (mut random, mut with_hits, mut without) = (Rng::with_seed(4), 0, 0);
    for _ in 0..100 {
        let text = model(&Vec::from_iter(std::iter::repeat_with(|| random.u8(..)).take(600)));
        let Some(script) = compile(&text) else { continue };
        // The first 512 bytes are followed in any case.
        let (bytes, sites) = (sample(&mut random, 530), script.program.functions.iter().flat_map(stops));
        let chosen = sites.filter(|_| random.u8(..4) == 0);
        let statements = Vec::from_iter(chosen.map(|site| rare_log_point(&script, site, 520)));
        let limits = Limits::default().with(Limit::CallSteps, 100).with(Limit::StackKib, 1);
        let [followed, probed] = [Engine::Interpreter, Engine::Jit]
            .map(|engine| debug(&script, &bytes, Options { engine, limits, ..Options::default() }, statements.clone()));

        assert_eq!((&probed.0, &probed.1, followed.2), (&followed.0, &followed.1, 0), "{text}");
        with_hits += usize::from(!probed.1.is_empty() && probed.2 == 1);
        without += usize::from(probed.0.fault.is_none() && probed.2 == 0);
    }
    assert!(with_hits > 5 && without > 5, "{with_hits} have been replayed for a hit, and {without} have had none");
}
