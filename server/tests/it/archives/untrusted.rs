//! Archives that are damaged, or that ask for more than they should get.

use std::fs;

use super::{COPY, files_in, workshop, write_project};
use crate::support::{Folder, ORDER0};

/// Changes text within an archive. A stored one has no check that this would upset.
fn patch(folder: &Folder, old: &str, new: &str) {
    let mut archive = folder.read("a.fxv");
    let start = archive.windows(old.len()).position(|bytes| bytes == old.as_bytes()).unwrap();
    archive[start..][..old.len()].copy_from_slice(format!("{new:0$}", old.len()).as_bytes());
    folder.write("b.fxv", archive);
}

#[test]
fn damage_gives_the_right_files_or_none() {
    let (folder, mut refusals, mut state) = (workshop(), 0, 1u32);
    let mut below = |limit: usize| {
        state = crc32fast::hash(&state.to_be_bytes());
        state as usize % limit
    };
    for round in 0..6 {
        let source = folder.read(["tangled.txt", "container.bin"][round % 2]);
        for name in ["one", "two"] {
            let start = below(source.len());
            folder.write(name, &source[start..source.len().min(start + below(3000))]);
        }
        let project = ["recursive.pxv", "dictionary.pxv --without-models", "fallback.pxv"][round % 3];
        folder.round_trip(&["one", "two"], project);
        let sound = folder.read("a.fxv");
        for _ in 0..20 {
            let (mut archive, at) = (sound.clone(), below(sound.len()));
            // The header and the block table are short, and would otherwise seldom be hit.
            let at = [at, at, at % 150, sound.len() - 1 - at % 60][below(4)];
            match below(6) {
                0 => archive.truncate(at),
                1 => _ = archive.remove(at),
                2 => archive.insert(at, below(256) as u8),
                3 => archive[at..].iter_mut().take(16).for_each(|byte| *byte = below(256) as u8),
                _ => archive[at] ^= 1 << below(8),
            }
            folder.write("b.fxv", archive);
            let (before, finished) = (files_in(&folder.path), folder.run("extract b.fxv --output out"));
            if finished.status == 0 {
                folder.assert_restored(&["one", "two"], &format!("round {round}, byte {at}"));
            } else {
                assert_eq!((finished.status, files_in(&folder.path)), (1, before), "{finished:?}");
                assert!(!folder.path.join("out").exists());
                refusals += 1;
            }
        }
    }
    assert!(refusals > 100, "only {refusals} of the damaged archives were refused");
}

#[test]
fn the_bad_part_and_its_likely_causes_are_named() {
    let folder = workshop();
    folder.succeed("compress container.bin --project recursive.pxv --output a.fxv");
    let sound = folder.read("a.fxv");
    let mut transcript = String::new();
    for at in [4, 145, 300, 900, sound.len() - 1000, sound.len() - 40, sound.len() - 1] {
        let mut archive = sound.clone();
        archive[at] ^= 2;
        folder.write("b.fxv", archive);
        transcript += &folder.transcript("extract b.fxv --test");
    }
    folder.write("b.fxv", &sound[..sound.len() / 2]);
    transcript += &folder.transcript("extract b.fxv --test");

    folder.succeed("compress prose.txt --project single.pxv --output a.fxv --without-models");
    folder.write("models/plain.cfg", ORDER0);
    transcript += &folder.transcript("extract a.fxv --test");
    fs::remove_file(folder.path.join("models/plain.cfg")).unwrap();
    transcript += &folder.transcript("extract a.fxv --test");
    insta::assert_snapshot!(transcript);
}

#[test]
fn a_file_of_the_wrong_size_is_not_written() {
    let folder = workshop();
    folder.succeed("compress prose.txt sample --project single.pxv --output a.fxv --store");
    for size in ["1999\tsample", "2001\tsample"] {
        patch(&folder, "2000\tsample", size);
        let finished = folder.run("extract b.fxv --output out");
        assert!(finished.status == 1 && finished.stderr.contains("`sample` does not come to its"), "{finished:?}");
        assert!(!folder.path.join("out").exists());
    }
}

#[test]
fn names_stay_within_the_target_folder() {
    let folder = Folder::with(&[("m.cfg", ORDER0), ("long-name", "text"), ("neighbour", "text")]);
    folder.succeed("compress neighbour long-name --model m.cfg --output a.fxv --store");
    for name in ["../escape", "..\\escape", "a/../../e", "C:/escape", "a/nul.txt", "neighbour"] {
        patch(&folder, "long-name", name);
        let (before, finished) = (files_in(&folder.path), folder.run("extract b.fxv --output out --force"));
        assert!(finished.status == 1 && finished.stderr.contains("is refused"), "{finished:?}");
        assert_eq!(files_in(&folder.path), before);
    }
}

#[cfg(unix)]
#[test]
fn links_in_the_target_folder_are_not_followed() {
    let folder = Folder::with(&[("m.cfg", ORDER0), ("inner/file", "new"), ("elsewhere/file", "old")]);
    let link = |name: &str, target: &str| {
        fs::create_dir_all(folder.path.join(name).parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(folder.path.join(target), folder.path.join(name)).unwrap();
    };
    folder.succeed("compress inner --model m.cfg --output a.fxv");
    link("one/inner", "elsewhere");
    assert!(folder.run("extract a.fxv --output one --force").stderr.contains("`one/inner` is a link"));
    link("two/inner/file", "elsewhere/file");
    assert_eq!(folder.run("extract a.fxv --output two").status, 2);
    folder.succeed("extract a.fxv --output two --force");
    assert_eq!([folder.read("two/inner/file"), folder.read("elsewhere/file")], [b"new", b"old"]);
}

#[test]
fn scripts_read_only_in_the_allowed_folders() {
    let (home, away) = (workshop(), Folder::with(&[]));
    let extract = |flags: &[&str]| {
        crate::support::fxlab(&away.path.join("in"), &[&["extract", "a.fxv", "--test"], flags].concat())
    };
    for flags in ["dictionary.pxv", "single.pxv --without-models"] {
        home.succeed(&format!("compress tangled.txt --output a.fxv --project {flags}"));
        away.write("in/a.fxv", home.read("a.fxv"));
        let refused = extract(&[]);
        assert!(refused.status == 1 && refused.stderr.contains("--allow-read"), "{refused:?}");
        assert_eq!(extract(&["--allow-read", home.path.to_str().unwrap()]).status, 0);
    }

    home.succeed("compress tangled.txt --output a.fxv --project dictionary.pxv --store");
    patch(&home, "\"words.dict\"", "\"../w.dict\"");
    away.write("in/a.fxv", home.read("b.fxv"));
    away.write("w.dict", home.read("words.dict"));
    assert_eq!([extract(&[]).status, extract(&["--allow-read", ".."]).status], [1, 0]);
    #[cfg(unix)]
    {
        away.write("in/a.fxv", home.read("a.fxv"));
        std::os::unix::fs::symlink(away.path.join("w.dict"), away.path.join("in/words.dict")).unwrap();
        assert_eq!(extract(&[]).status, 1);
    }
}

#[test]
fn only_code_that_runs_can_stop_a_decoder() {
    let (folder, room) = (workshop(), format!("n = 0;{}", " ".repeat(60)));
    folder.write("fxlab.toml", "[limits]\ncall-steps = 1000\n");
    write_project(&folder, None, COPY, &format!("{room}{COPY}"));
    folder.succeed("compress tangled.txt --project t.pxv --output a.fxv --store");
    let cases = [
        ("c[5] = 1 / 0;", "division by zero"),
        ("for (;;) n++;", "stray-value"),
        ("n && i = 1;", "not-assignable"),
        ("read(c, -1);", "stray offset"),
        ("printf(\"%d\");", "the format takes"),
        ("while (1) n++;", "`limits.call-steps`"),
    ];
    for (statement, complaint) in cases {
        patch(&folder, &room, &format!("if (len < 0) {statement}"));
        folder.succeed("extract b.fxv --output out");
        folder.assert_restored(&["tangled.txt"], statement);
        patch(&folder, &room, &format!("if (len > 0) {statement}"));
        let finished = folder.run("extract b.fxv --output out");
        assert!(finished.status == 1 && finished.stderr.contains(complaint), "{finished:?}");
    }
}
