//! The request `launch`.

use std::path::PathBuf;
use std::sync::Arc;

use analysis::debug::Script;
use analysis::{Database, Db, languages};
use dapts::OutputEventCategory;
use runner::debug::{Launch, Motion, Session};
use runner::disk::{self, Disk};
use runner::run::Settings;
use runner::{Error, Portion, Sample, Samples};
use serde::Deserialize;
use vm::Cancel;

use super::Message;
use super::adapter::{Adapter, Result, State};

/// A relative path starts from `cwd`, or else from the adapter's working folder.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct LaunchArguments {
    program: PathBuf,
    sample: Option<PathBuf>,
    project: Option<PathBuf>,
    cwd: Option<PathBuf>,
    info: Option<i32>,
    first: Option<Portion>,
    language: Option<String>,
    #[serde(default)]
    allow_read: Vec<PathBuf>,
    #[serde(default)]
    trace: bool,
    #[serde(default)]
    stop_on_entry: bool,
    stop_at_offset: Option<u64>,
    /// With this, `stop_at_offset` counts in the model's stream of that number.
    stream: Option<usize>,
    #[serde(default)]
    no_debug: bool,
}

impl Adapter {
    pub(super) fn launch(&mut self, arguments: LaunchArguments) -> Result<()> {
        if self.session.is_some() {
            return Err("a script has been launched already".into());
        }
        let mut db = Database::new(languages::ALL, Arc::new(Disk::default()));
        let allowed = arguments.allow_read.iter().map(|folder| arguments.resolve(folder));
        db.trust(self.allowed.iter().cloned().chain(allowed).collect());
        let file = db.file(&arguments.resolve(&arguments.program));
        db.state_language(file, arguments.language.as_deref().and_then(|id| languages::ALL.by_id(id)));

        let sender = self.sender.clone();
        let on_event = move |event| _ = sender.send(Message::Event(event));
        let session = arguments.to_launch(&db, file).and_then(|launch| Session::launch(db.clone(), launch, on_event));
        let started = session.and_then(|session| Ok((arguments.first_motion(&session)?, session)));
        let (motion, mut session) = started.map_err(|error| self.refuse(&db, &error))?;
        // A client that never sets the filters gets their defaults.
        session.set_exception_stops(!arguments.no_debug, false);
        (self.session, self.state, self.is_plain_run) = (Some(session), State::Configuring(motion), arguments.no_debug);
        Ok(())
    }

    /// The console gets every error of the script, and the refusal names the first.
    fn refuse(&mut self, db: &Database, error: &Error) -> String {
        let text = match error {
            Error::NoSample => {
                "there is no sample; give one as `sample`, or under `[samples]` in fxlab.toml".to_owned()
            }
            error => error.with_findings(db),
        };
        self.connection.output(OutputEventCategory::Stderr, &format!("{text}\n"));
        text.lines().next().unwrap_or_default().to_owned()
    }
}

impl LaunchArguments {
    fn resolve(&self, path: &std::path::Path) -> PathBuf {
        disk::absolute(&self.cwd.clone().unwrap_or_default().join(path))
    }

    fn to_launch(&self, db: &Database, file: analysis::File) -> runner::Result<Launch> {
        // A form that asks for each argument gives empty text for those that are left out.
        let given = |path: &Option<PathBuf>| {
            path.as_ref().filter(|path| !path.as_os_str().is_empty()).map(|path| self.resolve(path))
        };
        Ok(Launch {
            script: Script { file, project: given(&self.project).map(|path| db.file(&path)) },
            samples: Samples::choose(db, file, given(&self.sample).as_slice(), Sample::open_ordinary)?,
            settings: Settings {
                info: self.info,
                first: self.first,
                trace: self.trace,
                ..Settings::new(db, file, Cancel::default())
            },
        })
    }

    fn first_motion(&self, session: &Session) -> runner::Result<Motion> {
        match self.stop_at_offset {
            _ if self.no_debug => Ok(Motion::Continue),
            Some(offset) => session.motion_to(offset, self.stream),
            None if self.stop_on_entry => Ok(Motion::StepIn),
            None => Ok(Motion::Continue),
        }
    }
}
