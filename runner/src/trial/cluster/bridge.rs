//! The Python process that speaks to Dask. Each message to it or from it is a line of JSON.

use std::env::consts::EXE_SUFFIX;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use vm::Cancel;

use super::slots::Worker;
use super::{Cluster, Job};
use crate::error::invalid;
use crate::trial::{Digest, Findings};
use crate::{Error, Result, Stream, disk};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const PYTHON_VARIABLE: &str = "FXLAB_PYTHON";
/// How late a stop can be noticed.
const TICK: Duration = Duration::from_millis(20);
/// Python would import from the working folder, which may be a stranger's. Ctrl-C is for fxlab to deal with.
const START: &str = "import sys; sys.path[:] = filter(None, sys.path); \
    import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); \
    from fxlab.cluster.bridge import main; main()";

#[derive(Serialize)]
#[serde(tag = "request", rename_all = "snake_case")]
pub(super) enum Request<'a> {
    /// The file's bytes follow the line. All files come before `Connect`.
    File {
        digest: &'a Digest,
        length: u64,
    },
    Connect {
        address: &'a str,
    },
    Submit {
        id: u64,
        threads: usize,
        memory: u64,
        job: &'a Job,
    },
    /// Stops all jobs.
    Cancel,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Event {
    /// The first event. It keeps this form in all versions.
    Started {
        version: String,
    },
    /// The workers that can take jobs, whenever they change.
    Workers(Vec<Worker>),
    Notice(String),
    Progress {
        id: u64,
        bytes: u64,
    },
    Done {
        id: u64,
        findings: Option<Findings>,
    },
    /// The last event, with a whole message.
    Failed(String),
    /// A line that is no message, such as Dask's log or a traceback.
    Output(String),
}

pub(super) struct Bridge {
    child: Child,
    events: Receiver<Event>,
    /// If the process ends unasked, this is likely to say why.
    last_output: String,
}

impl Bridge {
    /// Takes the first Python that has Dask and this version's module.
    pub(super) fn start(cluster: &Cluster, cancel: &Cancel) -> Result<Self> {
        let named = cluster.python.clone().or_else(|| std::env::var_os(PYTHON_VARIABLE).map(PathBuf::from));
        let named = named.filter(|python| !python.as_os_str().is_empty());
        let mut reasons = Vec::new();
        for python in named.clone().map_or_else(usual_pythons, |python| vec![python]) {
            let reason = match Self::spawn(&python).map(|mut bridge| (bridge.receive(cancel), bridge)) {
                _ if cancel.is_cancelled() => return Err(Error::Cancelled),
                Ok((Ok(Event::Started { version }), bridge)) if version == VERSION => return Ok(bridge),
                Ok((Ok(Event::Started { version }), _)) => format!("it has fxlab {version}"),
                Ok((_, bridge)) => bridge.last_output.clone(),
                Err(error) if error.kind() == io::ErrorKind::NotFound && named.is_none() => continue,
                Err(error) => disk::reason(&error),
            };
            reasons.push(format!("\n  {}: {reason}", python.display()));
        }
        Err(invalid!(
            "a cluster needs Python with Dask and fxlab {VERSION}. Install fxlab's wheel with its extra, as in \
            `pip install \"fxlab-{VERSION}-py3-none-PLATFORM.whl[cluster]\"`, \
            or set {PYTHON_VARIABLE} to a Python that has it{}",
            reasons.concat()
        ))
    }

    fn spawn(python: &Path) -> io::Result<Self> {
        let mut command = Command::new(python);
        command.args(["-c", START]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let (mut child, (sender, events)) = (command.spawn()?, mpsc::channel());
        child.stdout.take().into_iter().for_each(|stdout| forward(stdout, sender.clone()));
        child.stderr.take().into_iter().for_each(|stderr| forward(stderr, sender.clone()));
        Ok(Self { child, events, last_output: String::new() })
    }

    pub(super) fn send(&mut self, request: &Request) -> Result<()> {
        self.write(format!("{}\n", serde_json::json!(request)).as_bytes())
    }

    pub(super) fn send_file(&mut self, digest: &Digest, stream: &Stream) -> Result<()> {
        self.send(&Request::File { digest, length: stream.length() })?;
        stream.copy_to(|bytes| self.write(bytes))
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if self.child.stdin.as_mut().is_some_and(|stdin| stdin.write_all(bytes).is_ok()) {
            return Ok(());
        }
        // The process is ending, and its last words say why.
        self.child.stdin = None;
        loop {
            self.receive(&Cancel::default())?;
        }
    }

    pub(super) fn receive(&mut self, cancel: &Cancel) -> Result<Event> {
        while !cancel.is_cancelled() {
            match self.events.recv_timeout(TICK) {
                Ok(Event::Failed(message)) => return Err(Error::Cluster(message)),
                Ok(Event::Output(line)) => {
                    tracing::debug!("Python: {line}");
                    self.last_output = line;
                }
                Ok(event) => return Ok(event),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    let message = format!("the Python process that speaks to Dask has ended: {}", self.last_output);
                    return Err(Error::Cluster(message.trim_end_matches([':', ' ']).to_owned()));
                }
            }
        }
        Err(Error::Cancelled)
    }
}

/// The scheduler cancels the jobs of a client that has gone. If fxlab itself is killed, the end of its input
/// ends the process too.
impl Drop for Bridge {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

fn forward(output: impl Read + Send + 'static, events: Sender<Event>) {
    let parse = |line: Vec<u8>| {
        serde_json::from_slice(&line).unwrap_or_else(|_| Event::Output(String::from_utf8_lossy(&line).trim().into()))
    };
    let lines = BufReader::new(output).split(b'\n').map_while(io::Result::ok);
    let lines = lines.filter(|line| !line.trim_ascii().is_empty());
    std::thread::spawn(move || lines.map(parse).try_for_each(|event| events.send(event).ok()));
}

/// A wheel puts the program beside its environment's Python, or on Windows one folder below it.
fn usual_pythons() -> Vec<PathBuf> {
    let program = std::env::current_exe().and_then(std::fs::canonicalize).map(|path| disk::absolute(&path));
    let folders = program.iter().flat_map(|program| program.ancestors().skip(1).take(1 + usize::from(cfg!(windows))));
    let own = folders.map(|folder| folder.join(format!("python{EXE_SUFFIX}"))).filter(|python| python.is_file());
    let on_path = if cfg!(windows) { ["python", "py"] } else { ["python3", "python"] };
    own.chain(on_path.map(PathBuf::from)).collect()
}
