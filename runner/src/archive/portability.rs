//! What would keep fxv from extracting an archive that fxlab has written.

use analysis::diagnostics::{self, Diagnostic};
use analysis::languages::fx::Program;
use analysis::text::count;
use analysis::{Db, File, Location};
use vm::Size;
use vm::fx::{Block, MAX_STREAMS, Treatment};

use super::{Input, PackedStream, Sources, Warning, names};

/// fxv is a 32-bit program. It ran out of memory on two tables of 1 GiB.
const MAX_FXV_MEMORY: u64 = 2 << 30;

pub(super) fn warnings(
    sources: &Sources,
    inputs: &[Input],
    blocks: &[Block],
    streams: &[PackedStream],
) -> Vec<Warning> {
    let mut warnings = name_warnings(inputs);
    let models = streams.iter().filter(|stream| stream.model.is_some()).filter_map(|it| sources.model(it.number).ok());
    let decoders = sources.decoders(blocks);
    let mut scripts: Vec<&Program> = Vec::new();
    for script in models.chain(decoders.iter().flatten().copied()) {
        if scripts.iter().all(|known| known.file != script.file) {
            scripts.push(script);
        }
    }
    for script in &scripts {
        warnings.extend(findings(sources.db, script.file));
        warnings.extend(script.dictionaries(sources.db).into_iter().map(|location| {
            let name = &location.file.text(sources.db)[location.range];
            Warning::at(location, format!("the dictionary {name} is not in the archive, and extracting needs it"))
        }));
    }
    // A lone model stands for its own project, which then has no text to find fault with.
    if !sources.project.model_files.contains(&sources.file) {
        warnings.extend(findings(sources.db, sources.file));
    }
    for stream in streams.iter().filter(|stream| stream.memory >= MAX_FXV_MEMORY) {
        let (number, memory) = (stream.number, Size(stream.memory));
        warnings.push(Warning::new(format!("the model of stream {number} takes {memory}, more than fxv can allocate")));
    }
    if sources.project.models.len() == MAX_STREAMS && streams.first().is_some_and(|stream| stream.number == 0) {
        warnings.push(Warning::new(format!("fxv cannot extract stream 0 of a project with {MAX_STREAMS} streams")));
    }
    let is_raw_default = |block: &Block| match block.treatment {
        Treatment::Plain { .. } => block.data_type == 0,
        Treatment::Refused { .. } => true,
        Treatment::Transformed { .. } => false,
    };
    if sources.project.types[0].transform.is_some() && blocks.iter().any(is_raw_default) {
        warnings.push(Warning::new(
            "fxv cannot extract a block that is stored plainly if the default type has a transform",
        ));
    }
    warnings
}

fn name_warnings(inputs: &[Input]) -> Vec<Warning> {
    let warning = |applies: fn(&str) -> bool, phrase: &str| {
        let names = Vec::from_iter(inputs.iter().map(|input| &input.name).filter(|name| applies(name)));
        let first = names.first()?;
        Some(Warning::new(format!("the archive has {} {phrase}, such as `{first}`", count(names.len(), "name"))))
    };
    let warnings = [
        warning(|name| name.contains('/'), "in a folder, which fxv extracts only if that folder exists already"),
        warning(|name| !name.is_ascii(), "beyond ASCII, which fxv reads in the system's code page and not as UTF-8"),
        warning(|name| !names::suits_windows(name), "that Windows does not allow"),
    ];
    warnings.into_iter().flatten().collect()
}

/// One warning for each code, at its first place in the file.
fn findings(db: &dyn Db, file: File) -> Vec<Warning> {
    let mut risks = Vec::from_iter(diagnostics::of(db, file).iter().filter(|diagnostic| is_risk(diagnostic)));
    risks.sort_by_key(|risk| risk.code.name);
    let warning = |same_code: &[&Diagnostic]| {
        let Diagnostic { code, range, message, .. } = same_code[0];
        let reader = if code.name.starts_with("jit-") { "`fxv -j`" } else { "fxv" };
        let more = if same_code.len() > 1 { format!(", in {} places", same_code.len()) } else { String::new() };
        let message = format!("{reader} may not extract this archive: {message} [{}{more}]", code.name);
        Warning::at(Location { file, range: *range }, message)
    };
    risks.chunk_by(|a, b| a.code == b.code).map(warning).collect()
}

/// Whether a finding says that a script can mean something else to fxv than it does to fxlab.
pub(super) fn is_risk(diagnostic: &Diagnostic) -> bool {
    let name = diagnostic.code.name;
    // The memory that a model really takes is judged above.
    let is_about_fxv = name.starts_with("jit-") || (name.starts_with("fxv-") && name != "fxv-out-of-memory");
    is_about_fxv || ["uninitialized-local", "byte-order-mark"].contains(&name)
}
