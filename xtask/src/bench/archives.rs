//! Packing and extracting with upstream's `config.pxv`, beside `fxv -j`.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::measure::{self, Measure, Reference};
use super::{Bench, heading};

/// Each goes to a stream of its own: text, JPEG and the default.
const SAMPLES: [&str; 3] = ["alice29.txt", "fireworks.jpeg", "geo.protodata"];
const OUTPUT: &str = "out";

pub(super) fn beside_fxv(bench: &Bench, fxlab: &Path) -> Result<()> {
    let (Some(reference), Some(upstream), Some(samples)) =
        (Reference::from_env("FXV_REFERENCE"), &bench.upstream, &bench.samples)
    else {
        eprintln!("skipped the archives: they need --upstream, --samples and FXV_REFERENCE");
        return Ok(());
    };
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    lay_out(folder, upstream, samples)?;
    let run = |mut command: Command, arguments: &str| {
        let measure = measure::once(command.args(arguments.split_whitespace()).current_dir(folder))?;
        ensure!(measure.is_success || arguments.is_empty(), "{command:?} has failed: {}", measure.stdout);
        Ok(measure)
    };
    let ours = |arguments: &str| run(Command::new(fxlab), arguments);
    // With no arguments, fxv prints its usage, which times Wine's start-up once its server is up.
    run(reference.command(), "")?;
    let start_up = run(reference.command(), "")?.seconds;
    let theirs = |arguments: &str| {
        run(reference.command(), arguments).map(|it| Measure { seconds: it.seconds - start_up, ..it })
    };

    let (names, mut packing, mut extracting) = (SAMPLES.join(" "), Vec::new(), Vec::new());
    for _ in 0..bench.rounds {
        let own = ours(&format!("compress {names} --project config.pxv --output ours.fxv"))?;
        packing.push([own, theirs(&format!("-j -1 theirs {names}"))?]);
        // Each extracts the other's archive, so the times are of work that is shown to be right.
        let own = restoring(folder, || ours(&format!("extract theirs.fxv --output {OUTPUT}")))?;
        extracting.push([own, restoring(folder, || theirs(&format!("-j -d ours.fxv {OUTPUT}")))?]);
    }
    heading("Archives beside `fxv -j`", "What | fxlab | fxv | Speed-up | fxlab's peak | fxv's peak");
    for (title, rounds) in [("packing", packing), ("extracting", extracting)] {
        let [ours, theirs] = measure::median(rounds, |[ours, theirs]| theirs.seconds / ours.seconds);
        let ratio = theirs.seconds / ours.seconds;
        println!(
            "| {title} | {:.2} s | {:.2} s | {ratio:.2}× | {:.0} MiB | {:.0} MiB |",
            ours.seconds, theirs.seconds, ours.mib, theirs.mib
        );
    }
    let size = |name: &str| fs::metadata(folder.join(name)).map(|metadata| metadata.len());
    println!("\nfxlab's archive has {} bytes, and fxv's has {}.", size("ours.fxv")?, size("theirs.fxv")?);
    Ok(())
}

fn lay_out(folder: &Path, upstream: &Path, samples: &Path) -> Result<()> {
    let read = |path: &Path| fs::read(path).with_context(|| format!("cannot read {}", path.display()));
    for (source, names) in [(samples, &SAMPLES[..]), (upstream, &["config.pxv", "english.dict"])] {
        names.iter().try_for_each(|name| anyhow::Ok(fs::write(folder.join(name), read(&source.join(name))?)?))?;
    }
    fs::create_dir(folder.join("config"))?;
    for entry in fs::read_dir(upstream.join("config"))? {
        let entry = entry?;
        let script = read(&entry.path())?;
        let cured = str::from_utf8(&script).ok().and_then(fill_column).map(String::into_bytes);
        fs::write(folder.join("config").join(entry.file_name()), cured.unwrap_or(script))?;
    }
    Ok(())
}

/// Makes a model write every cell of its `column` first, since fxv's archive could not be extracted otherwise.
fn fill_column(model: &str) -> Option<String> {
    let declaration = model.lines().find_map(|line| line.strip_prefix("column ")?.split(';').next())?;
    let [limit, _, newline, name] = declaration.split_whitespace().collect::<Vec<_>>()[..] else { return None };
    let row = limit.parse::<u32>().ok()? + 1;
    let fill = format!("for (i = 1; i <= 4 * {row}; i++) {name} = {name} + (i % {row} ? 0 : {newline});");
    Some(format!("{}\nint main() {{ int i; {fill} build(); return 0; }}\n", model.replace(" main(", " build(")))
}

/// Measures `extract` on an empty folder, and checks what it leaves there.
fn restoring(folder: &Path, extract: impl FnOnce() -> Result<Measure>) -> Result<Measure> {
    let output = folder.join(OUTPUT);
    fs::create_dir(&output)?;
    let measure = extract()?;
    for name in SAMPLES {
        ensure!(fs::read(output.join(name))? == fs::read(folder.join(name))?, "`{name}` has come back wrong");
    }
    fs::remove_dir_all(output)?;
    Ok(measure)
}
