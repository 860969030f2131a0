//! One trial on one stream, as it travels to a worker.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use analysis::languages::fx::Program;
use analysis::{Database, Db, MemoryFiles};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use vm::fx::Piece;
use vm::{Cancel, Limit, Limits, Options};

use super::Errand;
use crate::error::invalid;
use crate::run::{Kind, Settings};
use crate::trial::data::Outline;
use crate::trial::pass::{self, Pass};
use crate::trial::{Digest, Trial};
use crate::{Progress, Result, Stream, buffer, disk};

/// All that decides the findings. Only the same version of fxlab reads it, so its form is free to change.
#[derive(Serialize, Deserialize)]
pub struct Job {
    /// In Base64, since it need not be UTF-8. It names its dictionaries by their hashes.
    source: String,
    trial: Trial,
    dictionaries: Vec<Digest>,
    stream: Outline,
    /// By their keys in `fxlab.toml`.
    limits: BTreeMap<String, u64>,
}

impl Job {
    pub(super) fn new(errand: &Errand, dictionaries: &[Digest], limits: Limits) -> Self {
        let mut limits = BTreeMap::from(Limit::ALL.map(|limit| (limit.key().to_owned(), limits.get(limit))));
        limits.insert("source-kib".into(), errand.source.len() as u64);
        Self {
            source: BASE64_STANDARD.encode(errand.source),
            trial: errand.pass.trial.clone(),
            dictionaries: dictionaries.to_vec(),
            stream: errand.input.outline(),
            limits,
        }
    }

    /// `store` holds each file under its hash. The result is the findings, or null if the source faults.
    pub fn run(&self, store: &Path, threads: usize, progress: &Progress) -> Result<Value> {
        let (db, model) = self.database(store)?;
        let program = Program::compile(&db, model).map_err(|findings| Kind::Model.rejected(findings))?;
        let pieces = self.stream.pieces.iter().map(|&(length, info)| Piece { length, info, sample_offset: 0 });
        let bytes = buffer::open(&store.join(self.stream.digest.to_string()))?;
        let stream = Stream::of_buffer(0, pieces.collect(), Arc::new(bytes));
        let options = Options { threads, ..Settings::new(&db, model, Cancel::default()).options };
        let pass = Pass { trial: &self.trial, program: &program, stream: &stream };
        Ok(serde_json::json!(pass::run_all(&[pass], &options, progress)?.remove(0)))
    }

    /// It sees the job's own files, and none of the worker's.
    fn database(&self, store: &Path) -> Result<(Database, analysis::File)> {
        let (files, folder) = (MemoryFiles::default(), disk::absolute("/job".as_ref()));
        for name in self.dictionaries.iter().map(Digest::to_string) {
            let path = store.join(&name);
            files.write(folder.join(name), std::fs::read(&path).map_err(|error| disk::cannot("read", &path, &error))?);
        }
        let limits = String::from_iter(self.limits.iter().map(|(key, value)| format!("{key} = {value}\n")));
        files.write(folder.join("fxlab.toml"), format!("[limits]\n{limits}"));
        let source = BASE64_STANDARD.decode(&self.source).map_err(|error| invalid!("the job is damaged: {error}"))?;
        files.write(folder.join("model.cfg"), source);
        let db = Database::new(analysis::languages::ALL, Arc::new(files));
        let model = db.file(&folder.join("model.cfg"));
        Ok((db, model))
    }
}
