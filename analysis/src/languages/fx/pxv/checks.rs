//! The rules that span a project's lines, and those about the scripts that it names.

use syntax::TextRange;
use vm::fx::MAX_STREAMS;

use super::codes;
use super::layout::{Keyword, Layout, Section, Value};
use crate::diagnostics::Sink;
use crate::languages::fx::{Role, Unit};
use crate::text::ColumnUnit;
use crate::{Db, File, paths};

const MAX_TYPES: usize = 255;

/// The errors that stop every run, whatever its scripts and its sample.
pub(super) fn structure(layout: &Layout, sink: &mut Sink) {
    sink.0.extend_from_slice(&layout.diagnostics.0);
    let mut next = 0;
    for stream in &layout.streams {
        let number = stream.head.number().unwrap_or(next);
        if number >= MAX_STREAMS as i32 {
            sink.report(
                &codes::BAD_NUMBERING,
                stream.head.value_range,
                format!("the last stream that fxv has is {}", MAX_STREAMS - 1),
            );
        } else if number != next {
            let message = format!("streams are numbered in order, so this one must be {next}");
            sink.report(&codes::BAD_NUMBERING, stream.head.value_range, message).offer_text(&next.to_string());
        }
        next = next.max(number.saturating_add(1));
        require(stream, &[Keyword::Script(Role::Model)], sink);
    }
    for (position, data_type) in layout.types.iter().enumerate() {
        let [detect, encode, decode] = [Role::Detector, Role::Encoder, Role::Decoder].map(Keyword::Script);
        require(data_type, &[detect, encode, decode, Keyword::Compress], sink);
        type_number(data_type, &layout.types[..position.min(MAX_TYPES)], sink);
        transform(data_type, sink);
        stream_of(data_type, layout, sink);
    }
    if layout.types.is_empty() {
        let message = "a project needs a default type: `type 0`, with `detect -1`";
        sink.report(&codes::MISSING_LINE, TextRange::default(), message);
    }
}

fn require(section: &Section, keywords: &[Keyword], sink: &mut Sink) {
    let missing = keywords.iter().filter(|keyword| section.line(**keyword).is_none());
    let missing: Vec<_> = missing.map(|keyword| format!("`{}`", keyword.name())).collect();
    if !missing.is_empty() {
        let message = format!("this {} has no {} line", section.head.keyword.name(), missing.join(" line and no "));
        sink.report(&codes::MISSING_LINE, section.head.range, message);
    }
}

fn type_number(data_type: &Section, earlier: &[Section], sink: &mut Sink) {
    let (Some(number), range) = (data_type.head.number(), data_type.head.range) else { return };
    if earlier.is_empty() && (number != 0 || data_type.script(Role::Detector).is_some()) {
        sink.report(&codes::BAD_NUMBERING, range, "the first type must be the default: `type 0`, with `detect -1`");
    } else if earlier.len() == MAX_TYPES {
        sink.report(&codes::BAD_NUMBERING, range, format!("fxv has room for {MAX_TYPES} types"));
    } else if let Some(twin) = earlier.iter().find(|other| other.head.number() == Some(number)) {
        sink.report(&codes::BAD_NUMBERING, range, format!("there is a type {number} already"))
            .relate(twin.head.range, "here");
    }
}

fn transform(data_type: &Section, sink: &mut Sink) {
    let [Some(encode), Some(decode)] = [Role::Encoder, Role::Decoder].map(|it| data_type.line(Keyword::Script(it)))
    else {
        return;
    };
    for (given, lacking) in [(encode, decode), (decode, encode)] {
        if given.script().is_some() && lacking.value == Value::NoScript {
            let message =
                format!("`{}` names a script, so `{}` must too", given.keyword.name(), lacking.keyword.name());
            sink.report(&codes::MISSING_LINE, lacking.range, message);
        }
    }
}

fn stream_of(data_type: &Section, layout: &Layout, sink: &mut Sink) {
    let (Some(line), Some(number)) = (data_type.line(Keyword::Compress), data_type.stream()) else { return };
    let is_split_again = data_type.head.number().is_some_and(|it| it < 0) && data_type.script(Role::Encoder).is_some();
    if layout.stream(number).is_none() && !(is_split_again && number == -1) {
        sink.report(&codes::UNKNOWN_STREAM, line.value_range, format!("there is no stream {number}"));
    }
}

/// The script that a line names, if it can be read and has the right role.
pub(super) fn unit<'db>(
    db: &'db dyn Db,
    project: File,
    (role, script): (Role, File),
    range: TextRange,
    sink: &mut Sink,
) -> Option<Unit<'db>> {
    let name = paths::file_name(script.path(db));
    if !script.exists(db) {
        let reason = script.content(db).as_ref().err()?;
        sink.report(&codes::MISSING_FILE, range, format!("cannot read `{name}`: {reason}"));
        return None;
    }
    let (unit, own_role) = (Unit::in_project(db, script, role, project.folder(db)?), Role::of(db, script));
    if own_role != role && !unit.fits_role(db) {
        sink.report(
            &codes::WRONG_ROLE,
            range,
            format!("`{name}` is {}, but this line needs {}", own_role.noun(), role.noun()),
        );
        return None;
    }
    Some(unit)
}

pub(super) fn scripts(db: &dyn Db, project: File, layout: &Layout, sink: &mut Sink) {
    for (line, script) in layout.lines().filter_map(|line| Some((line, line.script()?))) {
        let Some(unit) = unit(db, project, script, line.value_range, sink) else { continue };
        let (file, alone) = (unit.file(db), Unit::alone(db, unit.file(db)));
        // What is wrong with it alone is reported in its own file.
        let known = if unit == alone { continue } else { alone.errors(db) };
        if let Some(error) = unit.errors(db).into_iter().find(|error| !known.contains(error)) {
            let number = file.lines(db).position(error.range.start(), ColumnUnit::Character).line + 1;
            let message = format!(
                "in this project, line {number} of `{}` fails: {}",
                paths::file_name(file.path(db)),
                error.message
            );
            sink.report(&codes::BROKEN_SCRIPT, line.value_range, message);
        }
    }
}
