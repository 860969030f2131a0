//! Opens an archive, and tells what it holds.

use std::path::Path;

use analysis::languages::fx::Role;
use analysis::languages::fx::pxv::Project;
use vm::Options;
use vm::fx::Buffer;
use vm::fx::archive::{ArchiveError, Catalog, Coding, Damage, Directory, Header, ModelSource, Reader, StreamHead};

use super::destination::{Staging, check_names};
use super::sandbox::{Compiled, Sandbox};
use super::{Destination, Error, Result, names};
use crate::Progress;

const BOOT_NAME: &str = "boot.cfg";
const PROJECT_NAME: &str = "project.pxv";
pub(super) const DAMAGED: &str = "The archive may be damaged.";

/// An archive whose header, file list, scripts and block table have been read and checked.
pub struct Archive<'a> {
    pub(super) container: Container<'a>,
    pub(super) catalog: Catalog,
    pub(super) directory: Directory,
}

/// What it takes to read any part of an archive.
pub(super) struct Container<'a> {
    pub(super) sandbox: &'a Sandbox,
    pub(super) options: Options,
    bytes: Buffer,
    header: Header,
    /// A stored archive never runs its boot model.
    boot: Option<Compiled>,
}

/// A script that an archive holds.
pub struct Script {
    /// fxlab's name for it, which is safe as the name of a file.
    pub name: String,
    /// Its path in the project, if it has one.
    pub path: Option<String>,
    pub text: Vec<u8>,
}

pub struct StreamSummary {
    pub number: usize,
    /// Its model's path in the project.
    pub model: String,
    pub is_model_inside: bool,
    pub input_bytes: u64,
    pub compressed_bytes: u64,
}

impl<'a> Archive<'a> {
    pub fn open(sandbox: &'a Sandbox, bytes: Buffer, options: Options) -> Result<Self> {
        let header = Header::read(&bytes).map_err(|error| explain(sandbox, error, None))?;
        let compile = || sandbox.compile(sandbox.add(BOOT_NAME, &header.boot_model), Role::Model, "the boot model");
        let boot = header.is_compressed.then(compile).transpose()?;
        let container = Container { sandbox, options, bytes, header, boot };
        let outline = |text: &[u8]| Project::outline(sandbox.db(), sandbox.add(PROJECT_NAME, text));
        let catalog = container.reader().catalog(outline).map_err(|error| container.explain(error))?;
        let directory = container.reader().directory(&catalog).map_err(|error| container.explain(error))?;
        Ok(Self { container, catalog, directory })
    }

    /// It is false for an archive that only stores its data.
    pub fn is_compressed(&self) -> bool {
        self.container.header.is_compressed
    }

    pub fn size(&self) -> u64 {
        self.container.bytes.len()
    }

    /// Each file's name and size.
    pub fn files(&self) -> impl Iterator<Item = (String, u64)> {
        self.catalog.files.iter().map(|file| (names::decode(&file.name), file.size))
    }

    /// The streams with data, and all scripts. It decodes a stream only if the next one cannot be found otherwise.
    pub fn contents(&self, progress: &Progress) -> Result<(Vec<StreamSummary>, Vec<Script>)> {
        let mut heads = self.guess_heads()?;
        if heads.len() < self.directory.streams().count() {
            heads = self.decode_streams(progress)?.into_iter().map(|stream| stream.head).collect();
        }
        let ends = heads.iter().skip(1).map(|head| head.start).chain([self.directory.start]);
        let streams = heads.iter().zip(ends).map(|(head, end)| StreamSummary {
            number: head.number,
            model: self.model_path(head),
            is_model_inside: matches!(head.model, Some(ModelSource::Inside(_))),
            input_bytes: self.directory.stream_lengths[head.number],
            compressed_bytes: end.saturating_sub(head.payload_start),
        });
        Ok((streams.collect(), self.scripts(&heads)))
    }

    fn scripts(&self, heads: &[StreamHead]) -> Vec<Script> {
        let script = |name: String, path, text: &Vec<u8>| Script { name, path, text: text.clone() };
        let boot = Some(&self.container.header.boot_model).filter(|text| !text.is_empty());
        let mut scripts = Vec::from_iter(boot.map(|text| script(BOOT_NAME.into(), None, text)));
        scripts.push(script(PROJECT_NAME.into(), None, &self.catalog.project));
        for (position, (outline, text)) in self.catalog.outline.types.iter().zip(&self.catalog.decoders).enumerate() {
            let path = outline.decoder.as_deref().map(names::decode);
            scripts.extend(text.as_ref().map(|text| script(self.decoder_name(position), path, text)));
        }
        for head in heads {
            if let Some(ModelSource::Inside(text)) = &head.model {
                scripts.push(script(model_name(head.number), Some(self.model_path(head)), text));
            }
        }
        scripts
    }

    pub(super) fn guess_heads(&self) -> Result<Vec<StreamHead>> {
        let heads = self.container.reader().find_streams(&self.catalog, &self.directory);
        heads.map_err(|error| self.container.explain(error))
    }

    pub(super) fn decoder_name(&self, position: usize) -> String {
        format!("type-{}.dec", self.catalog.outline.types[position].number).replace("--", "-minus-")
    }

    fn model_path(&self, head: &StreamHead) -> String {
        match &head.model {
            Some(ModelSource::Beside(path)) => names::decode(path),
            _ => names::decode(&self.catalog.outline.models[head.number]),
        }
    }
}

impl Script {
    /// Writes each script under its name.
    pub fn save_all(scripts: &[Self], destination: Destination) -> Result<()> {
        check_names(&Vec::from_iter(scripts.iter().map(|script| script.name.clone())))?;
        scripts.iter().try_for_each(|script| destination.check(Path::new(&script.name)))?;
        let mut staging = Staging::new(destination)?;
        for script in scripts {
            staging.add(Path::new(&script.name), |out| Ok(out.write_all(&script.text)?))?;
        }
        staging.commit()
    }
}

impl Container<'_> {
    pub(super) fn reader(&self) -> Reader<'_> {
        let coding = self.boot.as_ref().map_or(Coding::Stored, |boot| Coding::Compressed(&boot.program.script));
        Reader { archive: &self.bytes, header: &self.header, coding, options: &self.options }
    }

    /// For an error in a part that the boot model decodes.
    pub(super) fn explain(&self, error: ArchiveError) -> Error {
        explain(self.sandbox, error, self.boot.as_ref())
    }
}

pub(super) fn model_name(stream: usize) -> String {
    format!("stream-{stream}.cfg")
}

/// `model` is the one that was decoding.
pub(super) fn explain(sandbox: &Sandbox, error: ArchiveError, model: Option<&Compiled>) -> Error {
    let name = sandbox.archive_name();
    match (error, model) {
        (ArchiveError::Io(error), _) => error.into(),
        (ArchiveError::NotAnArchive, _) => Error::failed(format!("`{name}` is not an fxv archive")),
        (ArchiveError::Damaged(section, damage), _) => {
            let note = if damage == Damage::CutShort { "The archive may be incomplete or damaged." } else { DAMAGED };
            Error::failed(format!("in `{name}`, {section} {damage}")).with_notes([note])
        }
        (ArchiveError::Fault(section, fault), model) => {
            let message = format!("in `{name}`, {section} cannot be decoded");
            model
                .map_or_else(|| Error::failed(&message), |it| it.stopped(message.clone(), &fault))
                .with_notes([DAMAGED])
        }
    }
}
