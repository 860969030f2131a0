//! The wall time and peak memory of a command.

use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use wait4::Wait4;

/// Short runs vary the most, so they are repeated until their round has lasted this long.
const MIN_ROUND: Duration = Duration::from_secs(3);

pub(super) struct Measure {
    pub(super) seconds: f64,
    pub(super) mib: f64,
    pub(super) stdout: String,
    pub(super) is_success: bool,
}

/// The words of a command that starts another implementation.
pub(super) struct Reference(Vec<String>);

impl Reference {
    pub(super) fn from_env(variable: &str) -> Option<Self> {
        let words = Vec::from_iter(std::env::var(variable).ok()?.split_whitespace().map(String::from));
        (!words.is_empty()).then_some(Self(words))
    }

    pub(super) fn command(&self) -> Command {
        let mut command = Command::new(&self.0[0]);
        command.args(&self.0[1..]);
        command
    }
}

pub(super) fn once(command: &mut Command) -> Result<Measure> {
    // A pipe would stay open for as long as Wine's server does.
    let (mut file, start) = (tempfile::tempfile()?, Instant::now());
    let child = command.stdin(Stdio::null()).stdout(file.try_clone()?).stderr(Stdio::null()).spawn();
    let usage = child.with_context(|| format!("cannot start {command:?}"))?.wait4()?;
    let (seconds, mut bytes) = (start.elapsed().as_secs_f64(), Vec::new());
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    let (mib, stdout) = (usage.rusage.maxrss as f64 / 1_048_576.0, String::from_utf8_lossy(&bytes).into_owned());
    Ok(Measure { seconds, mib, stdout, is_success: usage.status.success() })
}

pub(super) fn in_turns<const N: usize>(rounds: u32, mut commands: [Command; N]) -> Result<[Measure; N]> {
    let mut measures = all_in_turns(rounds, &mut commands)?.into_iter();
    Ok(std::array::from_fn(|_| measures.next().expect("each command has a measure")))
}

/// The commands take turns, so that a change in the machine's load hits all alike.
pub(super) fn all_in_turns(rounds: u32, commands: &mut [Command]) -> Result<Vec<Measure>> {
    let mut all = Vec::from_iter(commands.iter().map(|_| Vec::new()));
    let end = Instant::now() + MIN_ROUND * rounds;
    while all[0].len() < rounds as usize || Instant::now() < end {
        for (command, measures) in commands.iter_mut().zip(&mut all) {
            measures.push(once(command)?);
        }
    }
    Ok(all.into_iter().map(|measures| median(measures, |measure| measure.seconds)).collect())
}

pub(super) fn median<T>(mut list: Vec<T>, key: impl Fn(&T) -> f64) -> T {
    list.sort_by(|a, b| key(a).total_cmp(&key(b)));
    list.swap_remove(list.len() / 2)
}
