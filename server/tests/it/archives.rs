//! `compress`, `extract` and `list`, and interchange with real fxv.

mod untrusted;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::support::{Folder, MIXING, ORDER0, cases, checkout, model};

/// Between them these have transforms, refused transforms, recursion to the deepest level, and an empty file.
const FILES: [&str; 4] = ["container.bin", "empty", "tangled.txt", "cutoff.bin"];
const METHODS: [&str; 3] = ["", " --without-models", " --store"];

/// A scratch folder with the projects and samples of the cases.
fn workshop() -> Folder {
    let folder = Folder::with(&[("empty", "")]);
    copy_folder(&cases().join("projects"), &folder.path);
    copy_folder(&cases().join("samples"), &folder.path);
    folder
}

fn copy_folder(from: &Path, to: &Path) {
    for path in files_in(from) {
        fs::create_dir_all(to.join(&path).parent().unwrap()).unwrap();
        fs::write(to.join(&path), fs::read(from.join(&path)).unwrap()).unwrap();
    }
}

/// The paths of all files below a folder, from that folder and in order.
fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        match entry.path().is_dir() {
            true => files.extend(files_in(&entry.path()).into_iter().map(|path| name.join(path))),
            false => files.push(name),
        }
    }
    files.sort();
    files
}

impl Folder {
    #[track_caller]
    fn succeed(&self, arguments: &str) -> crate::support::Finished {
        let finished = self.run(arguments);
        assert_eq!(finished.status, 0, "{arguments}: {}", finished.stderr);
        finished
    }

    /// Checks that `out` holds just these files of the folder, and removes it.
    #[track_caller]
    fn assert_restored(&self, names: &[&str], context: &str) {
        assert_eq!(files_in(&self.path.join("out")).len(), names.len(), "{context}");
        for name in names {
            assert!(self.read(&format!("out/{name}")) == self.read(name), "{context}: `{name}` differs");
        }
        fs::remove_dir_all(self.path.join("out")).unwrap();
    }

    /// Gives the warnings of packing.
    #[track_caller]
    fn round_trip(&self, names: &[&str], flags: &str) -> String {
        let packed = self.succeed(&format!("compress {} --output a.fxv --project {flags}", names.join(" ")));
        self.succeed("extract a.fxv --output out");
        self.assert_restored(names, flags);
        packed.stderr
    }
}

fn projects(folder: &Folder) -> Vec<String> {
    let names = files_in(&folder.path).into_iter().map(|path| path.to_str().unwrap().to_owned());
    names.filter(|name| name.ends_with(".pxv")).collect()
}

/// A project with one type besides the default, whose blocks lie between `<tx>` and `</t>` unless `detect` is given.
fn write_project(folder: &Folder, detect: Option<&str>, encode: &str, decode: &str) {
    let script = |function: &str| {
        format!("// {}\nchar c[1] = {{}};\nint n;\n{function}\nint main() {{ return 0; }}\n", "-".repeat(80))
    };
    folder.write("t.det", detect.map_or_else(|| folder.read("detect/text.det"), |it| script(it).into_bytes()));
    folder.write("t.enc", script(&format!("int encode(int info, int len) {{ int i; {encode} return 0; }}")));
    folder.write("t.dec", script(&format!("int decode(int info, int len) {{ int i; {decode} return len; }}")));
    let types = "type 0\ndetect -1\nencode -1\ndecode -1\ncompress 0\ntype 1\ndetect t.det\nencode t.enc\ndecode t.dec\ncompress 0\n";
    folder.write("t.pxv", format!("stream 0\nmodel models\\plain.cfg\n{types}"));
}

const COPY: &str = "for (i = 0; i < len; i++) { read(c, 1); write(c, 1); }";

#[test]
fn every_project_restores_every_file_even_where_fxv_would_not() {
    let folder = workshop();
    for (number, project) in projects(&folder).iter().enumerate() {
        let warnings = folder.round_trip(&FILES, &format!("{project}{}", METHODS[number % METHODS.len()]));
        assert_eq!(warnings.contains("stored plainly"), project.starts_with("lossy"), "{project}: {warnings}");
    }
}

#[test]
fn an_archive_has_the_streams_and_the_size_that_run_tells() {
    let folder = workshop();
    let run = folder.succeed("run recursive.pxv container.bin --archive-size --json").json();
    let packed = folder.succeed("compress container.bin --project recursive.pxv --output a.fxv --json").json();
    let listed = folder.succeed("list a.fxv --json").json();
    let sizes = |json: &Value| {
        let streams = json["streams"].as_array().unwrap().iter();
        let streams =
            streams.map(|it| ["stream", "input_bytes", "compressed_bytes"].map(|key| it[key].as_u64().unwrap()));
        (Vec::from_iter(streams), json["archive_bytes"].as_u64().unwrap())
    };
    assert_eq!([sizes(&packed), sizes(&listed)], [sizes(&run), sizes(&run)]);
    assert_eq!(run["archive_bytes"], folder.read("a.fxv").len());
}

#[test]
fn the_archive_depends_on_neither_threads_nor_engine() {
    let folder = workshop();
    let archives = ["--jobs 1 --engine interpreter", "--jobs 3"].map(|flags| {
        folder.succeed(&format!("compress tangled.txt --project recursive.pxv --output a.fxv {flags}"));
        folder.succeed(&format!("extract a.fxv --test {flags}"));
        folder.read("a.fxv")
    });
    assert!(archives[0] == archives[1]);
}

#[test]
fn streams_are_found_without_decoding_them_and_otherwise_in_turn() {
    let folder = workshop();
    let streams = |command: &str| {
        let json = folder.succeed(command).json();
        Vec::from_iter(json["streams"].as_array().unwrap().iter().map(|stream| stream["compressed_bytes"].clone()))
    };
    for method in &METHODS[..2] {
        let packed = streams(&format!("compress container.bin --project recursive.pxv --output a.fxv --json{method}"));
        // The last payload is damaged, so only a list that decodes no stream can succeed.
        let mut archive = folder.read("a.fxv");
        *archive.iter_mut().nth_back(1000).unwrap() ^= 1;
        folder.write("a.fxv", archive);
        assert_eq!(streams("list a.fxv --json"), packed);
        assert_eq!(folder.run("extract a.fxv --test").status, 1);
    }
    // This model does not look like text, so the search takes the next stream for its stream.
    folder.write("models/words.cfg", [b"// \x01\n", &folder.read("models/words.cfg")[..]].concat());
    let packed = streams("compress container.bin --project recursive.pxv --output a.fxv --json");
    assert_eq!(streams("list a.fxv --json"), packed);
    folder.round_trip(&["container.bin"], "recursive.pxv");
}

#[test]
fn packing_listing_and_extracting() {
    let folder = workshop();
    folder.write("notes/deep/.hidden", "hidden files count too");
    folder.write("notes/é.txt", folder.read("tangled.txt"));
    folder.write("order0.cfg", ORDER0);
    let commands = [
        "compress container.bin notes --project recursive.pxv --output a.fxv",
        "list a.fxv",
        "extract a.fxv --test",
        "extract a.fxv --output out",
        "extract a.fxv --output out",
        "extract a.fxv --output out --force",
        "list a.fxv --print nothing",
        "list a.fxv --save scripts",
        "run recursive.pxv prose.txt --archive-size",
        "compress container.bin --project lossy-short.pxv --output a.fxv --store",
        "extract a.fxv --test",
        "compress tangled.txt --project dictionary.pxv --output a.fxv --without-models",
        "list a.fxv",
        "compress empty --model order0.cfg --output a.fxv",
        "compress empty --model order0.cfg --output prose.txt",
        "compress a.fxv --model order0.cfg --output a.fxv",
        "compress empty --model order0.cfg --output order0.cfg --force",
        "compress empty ./empty --model order0.cfg --output a.fxv",
        "compress missing --model order0.cfg --output a.fxv",
        "compress empty --project detect/text.det --output a.fxv",
        "list prose.txt",
    ];
    let transcript = String::from_iter(commands.map(|command| folder.transcript(command)));
    insta::assert_snapshot!(transcript.replace('\\', "/"));
    folder.assert_restored(&["container.bin", "notes/deep/.hidden", "notes/é.txt"], "a folder");
    assert_eq!(folder.read("scripts/stream-1.cfg"), folder.read("models/words.cfg"));
    assert_eq!(folder.read("scripts/type-minus-1.dec"), folder.read("transform/hex.dec"));
}

#[test]
fn a_lone_model_packs_and_is_printed_as_it_was() {
    let folder = Folder::with(&[("mixing.cfg", MIXING)]);
    for method in METHODS.iter().rev() {
        assert_eq!(folder.round_trip(&["sample"], &format!("mixing.cfg{method}")), "");
    }
    assert_eq!(folder.succeed("list a.fxv --print mixing.cfg").stdout, MIXING);
}

#[test]
fn blocks_beyond_what_memory_holds_are_restored() {
    let folder = workshop();
    // A buffer keeps 256 KiB in memory. This transform seeks back in its input and in its output.
    let text = folder.read("prose.txt");
    folder.write(
        "long",
        [b"<tx>", &text.repeat(600_000 / text.len())[..], b"</t>", &folder.read("container.bin")].concat(),
    );
    assert_eq!(folder.round_trip(&["long"], "seeks.pxv --store"), "");
    let run = folder.succeed("run seeks.pxv long --split --json").json();
    assert!(run["lossless"] == true && run["blocks"][1]["length"].as_u64() > Some(512 << 10), "{run}");
    assert_eq!(run["blocks"][1]["refused"], Value::Null);
}

/// Its transform leaves nothing of the block `zz`, and its model predicts by the number of blocks so far.
fn write_emptying_project(folder: &Folder) {
    let encode = "for (i = 0; i < len; i++) { read(c, 1); if (c[0] != 'z') write(c, 1); }";
    write_project(folder, None, encode, &format!("if (!len) return write(\"zz\", 2); {COPY}"));
    let counting = model("int blocks;", "vmx(ST, 0, 1000 + blocks * 100);");
    folder.write("models/plain.cfg", counting.replace("reserved) {", "reserved) { blocks++; printf(\"%d \", info);"));
    folder.write("gaps", "a<tx>zz</t>b<tx>kept</t>c");
}

#[test]
fn a_model_is_not_told_of_a_block_that_is_left_empty() {
    let folder = workshop();
    write_emptying_project(&folder);
    assert_eq!(folder.succeed("run t.pxv gaps --json").json()["printed"], "-1 -1 0 -1 ");
    assert_eq!(folder.round_trip(&["gaps"], "t.pxv"), "");
}

#[test]
fn a_decoder_that_leans_on_refused_blocks_is_not_trusted() {
    let folder = workshop();
    // Both halves count their calls, and the first block is refused. So in extracting, the decoder is one behind.
    let encode = "n++; for (i = 0; i < len; i++) { read(c, 1); c[0] = n > 1 ? c[0] + n : 0; write(c, 1); }";
    write_project(
        &folder,
        None,
        encode,
        "n++; for (i = 0; i < len; i++) { read(c, 1); c[0] = c[0] - n; write(c, 1); }",
    );
    folder.write("two", "<tx>first</t> <tx>second</t>");
    assert!(folder.round_trip(&["two"], "t.pxv").contains("does not restore the data when it runs on its own"));
}

#[test]
fn a_split_that_fxv_never_finishes_is_packed() {
    let folder = workshop();
    // The first detector starts each block before the scan's start, and the second gives only empty blocks.
    for (start, end, cause) in [("-20", "30", "within the one before"), ("0", "0", "empty blocks over and over")] {
        let detect = format!(
            "int detect(int c4, int pos) {{ if (pos == REQUEST) return n; if (pos == 40) {{ n = {start}; return START; }} \
            if (pos == 50) {{ n = {end}; return END; }} return NONE; }}"
        );
        write_project(&folder, Some(&detect), COPY, COPY);
        assert_eq!(folder.run("run t.pxv sample").status, 1);
        assert!(folder.round_trip(&["sample"], "t.pxv").contains(cause));
    }
}

#[test]
fn what_fxv_could_not_extract_is_warned_of() {
    let engine = model("", "if (c0 > 126 || c0 < 32) return 1;");
    let column = model("column 255 96 10 rows;", "rows = rows + c4; vmx(ST, 0, 2048 + (rows >> 16 & 255));");
    let memory = model("char a[1500000000] = {};", "").replace("vmi(ST", "vmi(SMC, 0, 1 << 28, 0, -1, 0); vmi(ST");
    let folder = Folder::with(&[("engine.cfg", &engine), ("column.cfg", &column), ("memory.cfg", &memory)]);
    let warnings = ["engine", "column", "memory"].map(|name| folder.round_trip(&["sample"], &format!("{name}.cfg")));
    insta::assert_snapshot!(warnings.concat());
}

#[test]
fn a_failure_in_packing_leaves_the_earlier_archive() {
    let folder = Folder::with(&[("good.cfg", ORDER0), ("bad.cfg", &model("int n;", "n++; y = 1 / (n - 9000);"))]);
    folder.succeed("compress sample --model good.cfg --output a.fxv");
    let (files, archive) = (files_in(&folder.path), folder.read("a.fxv"));
    let failed = folder.run("compress sample --model bad.cfg --output a.fxv");
    assert!(failed.status == 1 && failed.stderr.contains("division by zero"), "{failed:?}");
    assert_eq!((files_in(&folder.path), folder.read("a.fxv")), (files, archive));
    if cfg!(target_os = "linux") {
        let failed = folder.run("compress sample --model good.cfg --output /dev/full");
        assert!(failed.status == 2 && failed.stderr.contains("the disk is full"), "{failed:?}");
    }
}

/// fxlab 0.1 wrote these. They are stored data, so they are never made again.
#[test]
fn archives_of_earlier_versions_open() {
    let folder = workshop();
    copy_folder(&checkout().join("server/tests/cases/archives"), &folder.path);
    let fixtures = [
        ("recursive.fxv", &["tangled.txt", "empty", "cutoff.bin"][..]),
        ("without-models.fxv", &["tangled.txt"]),
        ("stored.fxv", &["cutoff.bin"]),
    ];
    for (archive, names) in fixtures {
        folder.succeed(&format!("extract {archive} --output out"));
        folder.assert_restored(names, archive);
    }
}

/// Runs real fxv in the folder. `FXV_REFERENCE` is the command that starts it.
fn fxv(reference: &str, folder: &Folder, arguments: &str) {
    let mut words = reference.split_whitespace();
    let mut command = Command::new(words.next().unwrap());
    // A pipe would stay open for as long as Wine's server does.
    command.args(words).args(arguments.split_whitespace()).current_dir(&folder.path);
    assert!(
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap().success(),
        "{arguments}"
    );
}

/// Packs with each program and extracts with the other. `flags` are fxv's, and `method` is fxlab's same choice.
fn interchange(reference: &str, folder: &Folder, project: &str, names: &[&str], (flags, method): (&str, &str)) {
    let (files, context) = (names.join(" "), format!("{project} {flags}"));
    let engine = if flags.contains("-j") { "-j" } else { "" };
    folder.succeed(&format!("compress {files} --project {project} --output ours.fxv{method}"));
    fs::create_dir(folder.path.join("out")).unwrap();
    fxv(reference, folder, &format!("{engine} -d ours.fxv out"));
    folder.assert_restored(names, &format!("{context}, extracted by fxv"));
    if project.starts_with("lossy") {
        return;
    }
    fxv(reference, folder, &format!("{flags} -c{project} theirs {files}"));
    folder.succeed("extract theirs.fxv --output out");
    folder.assert_restored(names, &format!("{context}, packed by fxv"));
    let [ours, theirs] = ["ours", "theirs"].map(|name| folder.succeed(&format!("list {name}.fxv --json")).json());
    assert_eq!(ours["streams"], theirs["streams"], "{context}");
    assert!(ours["archive_bytes"].as_u64() <= theirs["archive_bytes"].as_u64(), "{context}");
}

#[test]
fn fxv_and_fxlab_extract_each_others_archives() {
    let Ok(reference) = std::env::var("FXV_REFERENCE") else { return eprintln!("skipped: FXV_REFERENCE is not set") };
    let folder = workshop();
    let choices = [
        ("-1", METHODS[0]),
        ("-j -1", METHODS[0]),
        ("-1 -w", METHODS[1]),
        ("-j -1 -w", METHODS[1]),
        ("-0", METHODS[2]),
    ];
    for project in projects(&folder) {
        choices.into_iter().for_each(|choice| interchange(&reference, &folder, &project, &FILES, choice));
    }
    // A long model is packed with the strongest boot model.
    let manual = ["cli", "fx", "components", "diagnostics"]
        .map(|page| fs::read_to_string(checkout().join(format!("docs/{page}.md"))).unwrap());
    let comments = String::from_iter(manual.concat().lines().map(|line| format!("// {line}\n")));
    folder.write("models/plain.cfg", [comments.as_bytes(), &folder.read("models/plain.cfg")].concat());
    for choice in &choices[..2] {
        interchange(&reference, &folder, "single.pxv", &FILES, *choice);
        assert!(folder.succeed("list ours.fxv --print boot.cfg").stdout.contains("byteupdate"));
    }
    write_emptying_project(&folder);
    interchange(&reference, &folder, "t.pxv", &["gaps"], choices[0]);
}
