//! The tutorial's commands print what it says.

use crate::support::{Folder, checkout};

/// The first line names the file, and `@@` parts the hunks.
fn apply(folder: &Folder, diff: &str) {
    let (name, hunks) = diff.trim_start_matches("--- ").split_once('\n').unwrap();
    for hunk in hunks.split("@@\n") {
        let without = |sign| {
            String::from_iter(hunk.split_inclusive('\n').filter(|line| !line.starts_with(sign)).map(|line| &line[1..]))
        };
        let (text, old) = (folder.read_text(name).replace("\r\n", "\n"), without('+'));
        assert_eq!(text.matches(&old).count(), 1, "{hunk}");
        folder.write(name, text.replace(&old, &without('-')));
    }
}

#[test]
fn the_tutorial_holds() {
    let page = std::fs::read_to_string(checkout().join("docs/tutorial.md")).unwrap().replace("\r\n", "\n");
    let folder = Folder::with(&[]);
    for name in ["order0.cfg", "mixing.cfg", "text.cfg", "samples/ferry.txt", "samples/wiki.txt"] {
        folder.write(name, std::fs::read(checkout().join("examples").join(name)).unwrap());
    }
    let mut commands = 0;
    for (language, block) in page.split("```").skip(1).step_by(2).map(|it| it.split_once('\n').unwrap()) {
        if language == "c" {
            folder.write(block.lines().next().unwrap().trim_start_matches("// "), block);
            continue;
        }
        if language == "diff" {
            apply(&folder, block);
            continue;
        }
        for (command, shown) in block.split("$ fxlab ").skip(1).map(|it| it.split_once('\n').unwrap()) {
            let finished = folder.run(command);
            let mut printed = finished.stdout.lines();
            assert!(
                shown.lines().all(|line| printed.any(|it| it == line)),
                "fxlab {command}\n{}{}",
                finished.stdout,
                finished.stderr
            );
            commands += 1;
        }
    }
    assert_eq!(commands, page.matches("$ fxlab").count());
}
