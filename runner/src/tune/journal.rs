//! The file that a search is resumed from. It holds what has been measured and nothing of the search's state, so a
//! later release can go on from it with another method. `docs/cluster.md` describes the format.

use std::collections::BTreeMap;
use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use analysis::languages::fx::tuning::Tuning;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::error::invalid;
use crate::trial::{Cost, Digest};
use crate::{Result, disk, display};

const FORMAT: &str = "fxlab-search";
const VERSION: u64 = 1;
const _: () = assert!(vm::fx::UNITS_PER_BIT == 1 << 24, "saved searches count in these units");

/// What the measurements are true of.
#[derive(Serialize, Deserialize)]
pub(super) struct Subject {
    pub(super) model: Digest,
    pub(super) dictionaries: Vec<Digest>,
    pub(super) data: Digest,
}

/// Why some candidates were measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Stage {
    Search,
    /// The model as it stands, or with changes taken back.
    Check,
    /// On the data with its held-out ends.
    HoldOut,
}

/// Values for all the parameters, each with its cost, or `None` if it faults.
pub(super) type Round = Vec<(Vec<i32>, Option<Cost>)>;

/// A line after the first.
#[derive(Serialize, Deserialize)]
struct Entry {
    stage: Stage,
    candidates: Vec<Candidate>,
}

#[derive(Serialize, Deserialize)]
struct Candidate {
    /// The values that differ from the model's, by their parameters' names.
    changes: BTreeMap<String, i32>,
    bytes: Option<u64>,
    /// The ideal code length.
    units: Option<u64>,
}

/// The default keeps nothing.
#[derive(Default)]
pub(super) struct Journal {
    file: Option<(File, PathBuf)>,
    /// The rounds of the search so far.
    pub(super) rounds: Vec<Round>,
    others: FxHashMap<(Stage, Vec<i32>), Option<Cost>>,
}

impl Journal {
    /// Reads the file, or starts it. `picked` has the positions of the parameters that are searched.
    pub(super) fn open(path: &Path, subject: &Subject, tuning: &Tuning, picked: &[usize]) -> Result<Self> {
        let refuse = |reason| invalid!("cannot resume from `{}`: {reason}", display::path(path));
        if path.exists() && !path.is_file() {
            return Err(refuse("it is not an ordinary file".to_owned()));
        }
        let unwritable = |error| disk::cannot("write", path, &error);
        let mut file =
            File::options().read(true).write(true).create(true).truncate(false).open(path).map_err(unwritable)?;
        // Some network file systems have no locks, which is no reason to stop.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(refuse("another search is using it".to_owned()));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(|error| disk::cannot("read", path, &error))?;
        let mut journal = Self::default();
        if bytes.is_empty() {
            let mut header = json!({ "format": FORMAT, "version": VERSION, "fxlab": env!("CARGO_PKG_VERSION") });
            header["subject"] = json!(subject);
            append(&mut file, &header).map_err(unwritable)?;
        } else {
            // A crash may have cut the last line short.
            let whole = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
            journal.read(&String::from_utf8_lossy(&bytes[..whole]), subject, tuning, picked).map_err(refuse)?;
            file.set_len(whole as u64).and_then(|()| file.seek(SeekFrom::End(0))).map_err(unwritable)?;
        }
        Ok(Self { file: Some((file, path.to_owned())), ..journal })
    }

    fn read(&mut self, text: &str, subject: &Subject, tuning: &Tuning, picked: &[usize]) -> Result<(), String> {
        let mut lines = text.lines().zip(1..);
        check_header(lines.next().unwrap_or_default().0, subject)?;
        let positions = FxHashMap::from_iter(picked.iter().map(|&at| (&tuning.parameters[at].name, at)));
        for (line, number) in lines {
            let damaged = || format!("line {number} is damaged");
            let (Entry { stage, candidates }, mut round) = (serde_json::from_str(line).map_err(|_| damaged())?, vec![]);
            for Candidate { changes, bytes, units } in candidates {
                let mut values = tuning.values();
                for (name, value) in changes {
                    let left_out = || format!("that search has changed `{name}`, which this one leaves alone");
                    let &at = positions.get(&name).ok_or_else(left_out)?;
                    values[at] =
                        Some(value).filter(|it| tuning.parameters[at].range.contains(it)).ok_or_else(damaged)?;
                }
                round.push((values, bytes.zip(units).map(|(bytes, units)| Cost { bytes, units, is_estimate: false })));
            }
            match stage {
                Stage::Search => self.rounds.push(round),
                _ => self.others.extend(round.into_iter().map(|(values, cost)| ((stage, values), cost))),
            }
        }
        Ok(())
    }

    /// What an earlier process has measured outside the search itself.
    pub(super) fn recall(&self, stage: Stage, values: &[i32]) -> Option<Option<Cost>> {
        self.others.get(&(stage, values.to_vec())).copied()
    }

    pub(super) fn record(&mut self, stage: Stage, tuning: &Tuning, round: &Round) -> Result<()> {
        let Some((file, path)) = self.file.as_mut().filter(|_| !round.is_empty()) else { return Ok(()) };
        let candidate = |(values, cost): &(Vec<i32>, Option<Cost>)| {
            let changes = tuning.parameters.iter().zip(values).filter(|(parameter, value)| parameter.value != **value);
            let changes = changes.map(|(parameter, value)| (parameter.name.clone(), *value)).collect();
            Candidate { changes, bytes: cost.map(|cost| cost.bytes), units: cost.map(|cost| cost.units) }
        };
        let entry = Entry { stage, candidates: round.iter().map(candidate).collect() };
        append(file, &json!(entry)).map_err(|error| disk::cannot("write", path, &error))
    }
}

fn check_header(line: &str, subject: &Subject) -> Result<(), String> {
    let header = serde_json::from_str::<Value>(line).ok().filter(|header| header["format"] == FORMAT);
    let header = header.ok_or("it is not a saved search")?;
    if header["version"].as_u64().is_some_and(|version| version > VERSION) {
        return Err(format!("it is from a later fxlab, {}", header["fxlab"].as_str().unwrap_or("of unknown version")));
    }
    let saved = Subject::deserialize(&header["subject"]).map_err(|_| "line 1 is damaged")?;
    let differences = [
        (saved.model != subject.model, "the model has changed since"),
        (saved.dictionaries != subject.dictionaries, "a dictionary has changed since"),
        (saved.data != subject.data, "that search had other samples, or another `--first`, `--info` or `--hold-out`"),
    ];
    differences.into_iter().find(|(differs, _)| *differs).map_or(Ok(()), |(_, reason)| Err(reason.to_owned()))
}

fn append(file: &mut File, line: &Value) -> io::Result<()> {
    file.write_all(format!("{line}\n").as_bytes())?;
    file.sync_data()
}
