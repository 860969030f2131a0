//! A project that is ready to run.

use vm::fx::Script;

use super::layout::{Keyword, Section};
use super::{checks, layout_of};
use crate::diagnostics::{self, Diagnostic, Finding, Sink};
use crate::languages::fx::{Program, Role};
use crate::{Db, File};

pub struct Project {
    /// The model of each stream. As in fxv, a model's errors matter only if its stream gets data.
    pub models: Vec<Result<Program, Vec<Finding>>>,
    /// The file of each stream's model.
    pub model_files: Vec<File>,
    /// The default type comes first.
    pub types: Vec<DataType>,
}

pub struct DataType {
    pub number: i32,
    pub detector: Option<Program>,
    /// The encoder and the decoder.
    pub transform: Option<[Program; 2]>,
    pub stream: usize,
}

impl DataType {
    /// All that decides what it does to data.
    fn code(&self) -> (i32, usize, Vec<&Script>) {
        let programs = self.detector.iter().chain(self.transform.iter().flatten());
        (self.number, self.stream, programs.map(|program| &program.script).collect())
    }
}

impl Project {
    /// Fails with all the errors that stop it from running on any sample.
    pub fn compile(db: &dyn Db, file: File) -> Result<Self, Vec<Finding>> {
        if let Some(refusal) = diagnostics::refusal(db, file) {
            return Err(findings(file, vec![refusal]));
        }
        let (layout, mut sink) = (layout_of(db, file), Sink::default());
        checks::structure(layout, &mut sink);
        let mut errors = findings(file, diagnostics::arrange(db, file, sink.0));
        let mut script = |section: &Section, role| match compile_line(db, file, section, role)? {
            Ok(program) => Some(program),
            Err(found) => {
                errors.extend(Vec::from_iter(found.into_iter().filter(|it| !errors.contains(it))));
                None
            }
        };
        let types = layout.types.iter().map(|section| DataType {
            number: section.head.number().unwrap_or(0),
            detector: script(section, Role::Detector),
            transform: script(section, Role::Encoder).zip(script(section, Role::Decoder)).map(Into::into),
            stream: section.stream().unwrap_or(0).max(0) as usize,
        });
        let types = types.collect();
        let models = layout.streams.iter().filter_map(|section| compile_line(db, file, section, Role::Model));
        let model_files = layout.streams.iter().filter_map(|section| section.script(Role::Model)).collect();
        if errors.is_empty() { Ok(Self { models: models.collect(), model_files, types }) } else { Err(errors) }
    }

    /// Whether both sort any sample into the same streams, as their scripts differ only in comments and layout.
    pub fn splits_like(&self, other: &Self) -> bool {
        self.types.iter().map(DataType::code).eq(other.types.iter().map(DataType::code))
    }

    /// Whether both have the same code for each stream's model.
    pub fn has_models_of(&self, other: &Self) -> bool {
        fn code(model: &Result<Program, Vec<Finding>>) -> Option<&Script> {
            model.as_ref().ok().map(|program| &program.script)
        }
        self.models.iter().map(code).eq(other.models.iter().map(code))
    }

    /// What fxv would make of a detector alone: type 1 beside the default, and no models.
    pub fn around(detector: Program) -> Self {
        let data_type = |number, detector| DataType { number, detector, transform: None, stream: 0 };
        Self {
            models: Vec::new(),
            model_files: Vec::new(),
            types: vec![data_type(0, None), data_type(1, Some(detector))],
        }
    }
}

fn compile_line(db: &dyn Db, project: File, section: &Section, role: Role) -> Option<Result<Program, Vec<Finding>>> {
    let (line, mut sink) = (section.line(Keyword::Script(role))?, Sink::default());
    Some(match checks::unit(db, project, line.script()?, line.value_range, &mut sink) {
        Some(unit) => Program::of_unit(db, unit),
        None => Err(findings(project, sink.0)),
    })
}

fn findings(file: File, diagnostics: Vec<Diagnostic>) -> Vec<Finding> {
    diagnostics.into_iter().filter(Diagnostic::is_fatal).map(|diagnostic| Finding { file, diagnostic }).collect()
}

impl Project {
    /// What an archive needs to know of a project. It takes any text, and compiles no script.
    pub fn outline(db: &dyn Db, file: File) -> vm::fx::archive::Outline {
        let layout = layout_of(db, file);
        let path = |section: &Section, role| {
            let line = section.line(Keyword::Script(role)).filter(|line| line.script().is_some())?;
            let written = file.source(db).bytes(line.value_range);
            let comment = written.windows(2).position(|pair| pair == b"//");
            Some(written[..comment.unwrap_or(written.len())].to_vec())
        };
        let types = layout.types.iter().map(|section| vm::fx::archive::TypeOutline {
            number: section.head.number().unwrap_or(0),
            stream: section.stream().and_then(|it| usize::try_from(it).ok()).filter(|&it| it < layout.streams.len()),
            decoder: path(section, Role::Decoder),
        });
        let models = layout.streams.iter().map(|section| path(section, Role::Model).unwrap_or_default());
        vm::fx::archive::Outline { models: models.collect(), types: types.collect() }
    }

    /// The file that a project in `folder` means by a path.
    pub fn file_at(db: &dyn Db, folder: &std::path::Path, written: &str) -> File {
        db.file(&crate::paths::resolve(db, folder, written))
    }
}
