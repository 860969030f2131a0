//! Running the binary, in the checkout or in a scratch folder.

use std::env::{temp_dir, var_os};
use std::path::{Path, PathBuf};
use std::process::Command;

use analysis::paths::normalize;
use serde_json::Value;

pub(crate) const ENGINES: [&str; 2] = ["interpreter", "jit"];

pub(crate) fn cases() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")
}

#[derive(Debug)]
pub(crate) struct Finished {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Finished {
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no JSON: {}{}", self.status, self.stderr))
    }
}

/// The suite `arm` names another program, and the emulator that runs it.
pub(crate) fn command(folder: &Path) -> Command {
    let program = var_os("FXLAB_TEST_PROGRAM").unwrap_or_else(|| env!("CARGO_BIN_EXE_fxlab").into());
    let mut words = var_os("FXLAB_TEST_EMULATOR").into_iter().chain([program]);
    let mut command = Command::new(words.next().unwrap());
    command.args(words);
    command.current_dir(folder).env_remove("CLICOLOR_FORCE");
    command
}

pub(crate) fn fxlab(folder: &Path, arguments: &[&str]) -> Finished {
    let output = command(folder).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let finished =
        Finished { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) };
    assert!(finished.status <= 2, "{arguments:?}: {finished:?}");
    finished
}

/// Writes the paths of the files in `folder` as on Linux, so that one snapshot serves every system.
pub(crate) fn with_slashes(folder: &Path, text: &str) -> String {
    let is_separator = |character: char| character.is_whitespace() || "`():".contains(character);
    let respell = |piece: &str| {
        let is_path = cfg!(windows) && folder.join(piece.trim_end_matches(is_separator)).is_file();
        if is_path { piece.replace('\\', "/") } else { piece.to_owned() }
    };
    text.split_inclusive(is_separator).map(respell).collect()
}

pub(crate) const ORDER0: &str = include_str!("../../../examples/order0.cfg");
pub(crate) const MIXING: &str = include_str!("../../../examples/mixing.cfg");
pub(crate) const PROSE: &str = include_str!("../../../examples/samples/ferry.txt");

pub(crate) fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A model with `globals`, whose `update` is `body`.
pub(crate) fn model(globals: &str, body: &str) -> String {
    format!(
        "{globals}\nint update(int y, int c0, int bpos, int c4) {{\n    {body}\n    return 0;\n}}\n\
        int block(int info, int reserved) {{ return 0; }}\nint main() {{ vmi(ST, 0, 128, 0, -1, 0); return 0; }}\n"
    )
}

/// A scratch folder, with a short `sample` in it.
pub(crate) struct Folder {
    pub(crate) path: PathBuf,
    _owner: tempfile::TempDir,
}

impl Folder {
    pub(crate) fn with(files: &[(&str, &str)]) -> Self {
        // The suite `windows` names a share.
        let parent = var_os("FXLAB_TEST_FOLDER").map_or_else(|| temp_dir().canonicalize().unwrap(), PathBuf::from);
        // The default name starts with a dot, which would hide the folder.
        let owner = tempfile::Builder::new().prefix("fxlab").tempdir_in(normalize(&parent)).unwrap();
        let folder = Self { path: owner.path().to_owned(), _owner: owner };
        folder.write("sample", &PROSE[..2000]);
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    /// It has the example project, and its sample as `survey`.
    pub(crate) fn with_example_project() -> Self {
        let folder = Self::with(&[]);
        for entry in std::fs::read_dir(checkout().join("examples/project")).unwrap().map(Result::unwrap) {
            folder.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
        }
        folder.write("survey", include_bytes!("../../../examples/samples/survey.bin"));
        folder
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.path.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path.join(name)).unwrap()
    }

    pub(crate) fn read_text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The arguments are split at spaces.
    pub(crate) fn run(&self, arguments: &str) -> Finished {
        fxlab(&self.path, &Vec::from_iter(arguments.split(' ')))
    }

    /// The command and all that it writes, without the lines that tell a time.
    pub(crate) fn transcript(&self, arguments: &str) -> String {
        let Finished { status, stdout, stderr } = self.run(arguments);
        let is_time = |line: &&str| line.ends_with(" s") || line.contains(" s (");
        let lines = stdout.lines().chain(stderr.lines()).filter(|line| !is_time(line));
        let text = with_slashes(&self.path, &Vec::from_iter(lines).join("\n"));
        format!("$ fxlab {arguments}\n{}\n[{status}]\n\n", text.trim_end())
    }
}
