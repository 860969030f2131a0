//! Restores an archive's files from its streams.

use std::io::{self, Write};

use analysis::languages::fx::Role;
use vm::fx::{Buffer, ProjectError, Recipe, Restorer};

use super::destination::{Staging, check_names};
use super::open::{Archive, DAMAGED};
use super::sandbox::Compiled;
use super::{Destination, Error, Result, Watched};
use crate::Progress;
use crate::{buffer, display};

impl Archive<'_> {
    /// Writes every file, or none. Without a destination it only checks that it could.
    pub fn extract(&self, destination: Option<Destination>, progress: &Progress) -> Result<()> {
        // What can fail at once does so before the streams are decoded, which takes long.
        let names = Vec::from_iter(self.files().map(|(name, _)| name));
        let paths = check_names(&names)?;
        if let Some(destination) = destination {
            paths.iter().try_for_each(|path| destination.check(path))?;
            Staging::new(destination)?;
        }
        let decoders = self.compile_decoders()?;
        let decoded = self.decode_streams(progress)?;

        let (empty, options) = (Buffer::default(), &self.container.options);
        let stream = |number| decoded.iter().find(|it| it.head.number == number).map_or(&empty, |it| &it.bytes);
        let recipes = Vec::from_iter(decoders.iter().zip(&self.directory.type_streams).map(|(decoder, &stream)| {
            Recipe { decoder: decoder.as_ref().map(|decoder| &decoder.program.script), stream }
        }));
        let streams = std::array::from_fn(stream);
        let mut restorer = Restorer::new(&recipes, &self.directory.table, streams, options, buffer::SCRATCH);
        let mut staging = destination.map(Staging::new).transpose()?;
        for ((name, path), file) in names.iter().zip(&paths).zip(&self.catalog.files) {
            let mut fill = |out: &mut dyn Write| {
                let mut out = Watched { inner: out, progress: &Progress::default(), cancel: &options.cancel };
                match restorer.restore_file(file.size, &mut out) {
                    Ok(true) => Ok(()),
                    Ok(false) => {
                        Err(self.misfit(&format!("`{name}` does not come to its {}", display::bytes(file.size))))
                    }
                    Err(ProjectError::Io(error)) => Err(error.into()),
                    Err(ProjectError::Script(fault)) => {
                        let decoder = decoders[fault.part.data_type].as_ref().expect("only a decoder that exists runs");
                        let message = format!("a decoder in `{}` stops on `{name}`", self.name());
                        Err(decoder.stopped(message, &fault.fault))
                    }
                }
            };
            match &mut staging {
                Some(staging) => staging.add(path, fill),
                None => fill(&mut io::sink()),
            }?;
        }
        if !restorer.is_finished() {
            return Err(self.misfit("some blocks belong to no file"));
        }
        staging.map_or(Ok(()), Staging::commit)
    }

    /// Each type has an entry.
    fn compile_decoders(&self) -> Result<Vec<Option<Compiled>>> {
        let sandbox = self.container.sandbox;
        let compile = |position: usize, text: &[u8]| {
            let noun = format!("the decoder of type {}", self.catalog.outline.types[position].number);
            sandbox.compile(sandbox.add(&self.decoder_name(position), text), Role::Decoder, &noun)
        };
        let texts = self.catalog.decoders.iter().enumerate();
        texts.map(|(position, text)| text.as_deref().map(|text| compile(position, text)).transpose()).collect()
    }

    /// The streams are sound, but what is restored from them has the wrong size.
    fn misfit(&self, phrase: &str) -> Error {
        let transform = "fxv may have packed it with a transform that loses data, or a decoder's dictionary may differ \
            from the one that packed it.";
        let has_decoder = self.catalog.decoders.iter().any(Option::is_some);
        let notes = [has_decoder.then_some(transform), Some(DAMAGED)];
        Error::failed(format!("in `{}`, {phrase}", self.name())).with_notes(notes.into_iter().flatten())
    }

    fn name(&self) -> String {
        self.container.sandbox.archive_name()
    }
}
