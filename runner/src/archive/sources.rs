//! The scripts that pack an archive, and how the archive holds them.

use std::sync::Arc;

use analysis::languages::fx::pxv::{self, Project};
use analysis::languages::fx::{self, Program, Role};
use analysis::{Database, Db, File, MemoryFiles, paths};
use vm::Options;
use vm::fx::archive::{
    BOOT_MODELS, Coding, Contents, FileEntry, Frame, MAX_BLOCKS, MAX_LIST_BYTES, MAX_SCRIPT_BYTES, ModelSource,
    TableEntry,
};
use vm::fx::{Block, DataType, Entry, Part, Recipe};

use super::error::require;
use super::{Error, Result};
use crate::display;
use crate::error::invalid;
use crate::threads::Pool;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Compress,
    /// The archive names its models instead of holding them, as with fxv's `-w`.
    CompressWithoutModels,
    /// The data is split and transformed, but goes through no model, as with fxv's `-0`.
    Store,
}

pub struct Sources<'a> {
    pub(super) db: &'a dyn Db,
    /// The project file, or the lone model.
    pub(super) file: File,
    pub(super) project: Project,
    /// The project file as the archive holds it.
    text: Vec<u8>,
    /// Each stream's model, as that text writes its path.
    model_paths: Vec<Vec<u8>>,
}

impl<'a> Sources<'a> {
    /// A lone model gets a project of one stream and one type.
    pub fn compile(db: &'a dyn Db, file: File) -> Result<Self> {
        let (language, name) = (crate::language_of(db, file)?, display::path(file.path(db)));
        let rejected = |findings| Error::rejected(format!("`{name}` has errors, so nothing is packed"), findings);
        if language == pxv::LANGUAGE {
            let project = Project::compile(db, file).map_err(rejected)?;
            let model_paths = Project::outline(db, file).models;
            return Ok(Self { db, file, project, text: bytes_of(db, file), model_paths });
        }
        if language != fx::LANGUAGE || Role::of(db, file) != Role::Model {
            return Err(invalid!("`{name}` is neither a project nor a model").into());
        }
        let model = Program::compile(db, file).map_err(rejected)?;
        let default_type = pxv::DataType { number: 0, detector: None, transform: None, stream: 0 };
        let project = Project { models: vec![Ok(model)], model_files: vec![file], types: vec![default_type] };
        // In a project a path ends at a space. An archive that leaves the model out has the true name elsewhere.
        let path = paths::file_name(file.path(db));
        let word = path.replace(char::is_whitespace, "_");
        let text = format!("stream 0\nmodel {word}\ntype 0\ndetect -1\nencode -1\ndecode -1\ncompress 0\n");
        Ok(Self { db, file, project, text: text.into_bytes(), model_paths: vec![path.into_bytes()] })
    }

    pub(super) fn types(&self) -> Vec<DataType<'_>> {
        crate::run::split::data_types(&self.project)
    }

    pub(super) fn program(&self, part: Part) -> &Program {
        crate::run::split::program_of(&self.project, part)
    }

    pub(super) fn model(&self, stream: usize) -> Result<&Program> {
        self.project.models[stream].as_ref().map_err(|findings| {
            Error::rejected(format!("stream {stream} has data, but its model cannot run"), findings.clone())
        })
    }

    /// For each type, its decoder if some block has gone through its transform.
    pub(super) fn decoders(&self, blocks: &[Block]) -> Vec<Option<&Program>> {
        let recipes = Recipe::list(&self.types(), blocks).into_iter().enumerate();
        recipes
            .map(|(data_type, recipe)| recipe.decoder.map(|_| self.program(Part { data_type, entry: Entry::Decode })))
            .collect()
    }

    /// All of an archive but its payloads, with whichever boot model makes that smallest.
    pub(super) fn frame(
        &self,
        files: &[FileEntry],
        blocks: &[Block],
        stream_lengths: Vec<u64>,
        method: Method,
        options: &Options,
    ) -> Result<Frame> {
        let text_of = |program: &Program| bytes_of(self.db, program.file);
        let decoders = self.decoders(blocks).into_iter().map(|decoder| decoder.map(text_of).unwrap_or_default());
        let mut models = Vec::new();
        for stream in (0..stream_lengths.len()).filter(|&stream| stream_lengths[stream] > 0) {
            match method {
                Method::Compress => models.push(ModelSource::Inside(text_of(self.model(stream)?))),
                Method::CompressWithoutModels => models.push(ModelSource::Beside(self.model_paths[stream].clone())),
                Method::Store => {}
            }
        }
        let (table, decoders) = (&TableEntry::list(blocks, &self.types()), decoders.collect());
        let contents = Contents { files, project: &self.text, decoders, stream_lengths, models, table };
        check_limits(&contents)?;

        // The user's limits are for the user's scripts.
        let options = &Options { limits: vm::Limits::default(), ..options.clone() };
        if method == Method::Store {
            return Frame::new(&contents, BOOT_MODELS[0], Coding::Stored, options).map_err(|_| Error::Cancelled);
        }
        let candidates = BOOT_MODELS.map(|source| ((source, compile_boot_model(source)), 0));
        let frames = Pool { threads: options.threads, memory: u64::MAX }.map(candidates.into(), |(source, script)| {
            Frame::new(&contents, source, Coding::Compressed(&script), options)
        });
        // Only cancelling stops a boot model.
        let frames = frames.into_iter().map(|frame| frame.map_err(|_| Error::Cancelled)).collect::<Result<Vec<_>>>()?;
        Ok(frames.into_iter().min_by_key(Frame::overhead).expect("there are boot models"))
    }
}

fn bytes_of(db: &dyn Db, file: File) -> Vec<u8> {
    file.source(db).encode(file.text(db))
}

/// An archive that is beyond the reader's limits would not restore.
fn check_limits(contents: &Contents) -> crate::Result<()> {
    let models = contents.models.iter().map(|(ModelSource::Inside(text) | ModelSource::Beside(text))| text);
    let longest = contents.decoders.iter().chain(models).map(Vec::len).fold(contents.project.len(), usize::max);
    let size = |bytes: usize| vm::Size(bytes as u64);
    require(longest <= MAX_SCRIPT_BYTES, || format!("an archive takes no script beyond {}", size(MAX_SCRIPT_BYTES)))?;
    let has_room = contents.file_list().len() <= MAX_LIST_BYTES;
    require(has_room, || {
        format!("the list of files is beyond {}; pack them in several archives", size(MAX_LIST_BYTES))
    })?;
    let has_room = contents.table.len() <= MAX_BLOCKS;
    require(has_room, || format!("an archive takes no more than {} blocks", display::grouped(MAX_BLOCKS as u64)))?;
    Ok(())
}

fn boot_database(source: &str) -> (Database, File) {
    let (files, path) = (MemoryFiles::default(), crate::disk::absolute("/boot.cfg".as_ref()));
    files.write(&path, source);
    let db = Database::new(analysis::languages::ALL, Arc::new(files));
    let file = db.file(&path);
    (db, file)
}

fn compile_boot_model(source: &str) -> vm::fx::Script {
    let (db, file) = boot_database(source);
    Program::compile(&db, file).expect("a test compiles each boot model").script
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn boot_models_run_alike_in_both_of_fxvs_engines() {
        for source in BOOT_MODELS {
            let (db, file) = boot_database(source);
            let findings = analysis::diagnostics::of(&db, file).iter();
            let risks = Vec::from_iter(findings.filter(|it| it.is_fatal() || super::super::portability::is_risk(it)));
            assert!(risks.is_empty(), "{source}: {risks:?}");
        }
    }
}
