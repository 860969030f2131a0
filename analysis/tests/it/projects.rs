//! Project files, and telling FX from other tools' files.

use fxlab_analysis::Db;
use fxlab_analysis::language::Language;
use insta::assert_snapshot;

use crate::fixture::{Fixture, model};

const PROJECT: &str = "stream 0\nmodel MODELS\\Plain.cfg\ntype 0\ndetect -1\nencode -1\ndecode -1\ncompress 0\n";
const DETECTOR: &str = "// Finds nothing at all, and says so at enough length for fxv.\nint detect(int c4, int pos) { return NONE; }\nint main() { return 0; }\n";

fn project(text: &str) -> Fixture {
    Fixture::new(&format!(
        "//- a.pxv\n{text}//- models/plain.cfg\n{}//- none.det\n{DETECTOR}",
        model("// Predicts one half.")
    ))
}

fn with_type(lines: &str) -> Fixture {
    project(&format!("{PROJECT}{lines}"))
}

#[test]
fn a_windows_path_resolves_in_any_case() {
    assert_eq!(project(PROJECT).diagnostics(), []);
    assert_eq!(project(&PROJECT.replace('\n', "\r\n")).diagnostics(), []);
}

#[test]
fn mistakes() {
    let additions = [
        "Type 1\n",
        "stream 2\nmodel none.det\n",
        "stream 1\nmodel gone.cfg\nmodel none.det\n",
        "type 0\ndetect none.det\n",
        "type 1\ndetect\tnone.det\nencode none.det\ndecode -1\ncompress 4\n",
    ];
    assert_snapshot!(
        additions.map(|lines| with_type(lines).drawn()).concat()
            + &project("type 1\ndetect -1\nencode -1\ndecode -1\ncompress x\n").drawn()
    );
}

#[test]
fn a_script_is_checked_with_the_dictionary_of_its_project() {
    let script = model("char word[64] = {0};\ndictionary \"words.dict\" word words;");
    let outer = PROJECT.replace("MODELS\\Plain", "inner\\a");
    let files = format!("//- a.pxv\n{outer}//- inner/a.cfg\n{script}//- inner/b.pxv\n//- inner/words.dict\n1\nfox\n");
    assert_eq!(Fixture::new(&files).codes(), ["broken-script"]);
    assert_eq!(Fixture::new(&format!("//- deep/down/a.cfg\n{script}//- a.pxv\n//- words.dict\n1\nfox\n")).drawn(), "");
}

#[test]
fn navigation() {
    let at = |place: &str| project(&PROJECT.replace(place, &format!("{place}$0")));
    let (path, stream) = (at("MODELS"), at("compress "));
    assert_eq!(path.document().definitions(path.cursor)[0].file, path.db.file("/w/models/plain.cfg".as_ref()));
    assert_eq!(&stream.text()[stream.document().definitions(stream.cursor)[0].range], "stream 0");
    assert_snapshot!(
        [path, stream, at("encod")].map(|it| it.document().hover(it.cursor).unwrap().markdown).join("\n\n---\n")
    );
}

#[test]
fn completion() {
    let labels = |line: &str| {
        let fixture = with_type(&format!("{line}$0\n"));
        let (replaced, items) = fixture.document().completions(fixture.cursor, false);
        (fixture.text()[replaced].to_owned(), Vec::from_iter(items.into_iter().map(|it| it.label)).join(" "))
    };
    assert_eq!(labels("detect no"), ("no".into(), "models\\ none.det -1".into()));
    assert_eq!(labels("model Models\\plain.c"), ("plain.c".into(), "plain.cfg".into()));
    assert_eq!(labels("compress ").1, "0");
    assert_eq!(labels("str").1, "stream model type detect encode decode compress");
}

#[test]
fn a_cfg_is_claimed_only_with_evidence() {
    let is_claimed = |files: &str| {
        let fixture = Fixture::new(files);
        Language::claiming(&fixture.db, fixture.file).is_some()
    };
    assert!(is_claimed("int main() {"));
    assert!(is_claimed("//- new.cfg\n\n//- old.cfg\nint main() {}"));
    assert!(is_claimed("//- odd.cfg\nint x;\n//- a.pxv\nstream 0\nmodel odd.cfg"));
    assert!(is_claimed("//- odd.cfg\nint x;\n//- fxlab.toml\n[languages]\n\"*.cfg\" = \"fx\""));
    assert!(!is_claimed("//- lone.cfg\n"));
    assert!(!is_claimed("//- setup.cfg\n\n//- old.cfg\nint main() {}"));
    assert!(!is_claimed("//- tox.cfg\n[metadata]\nname = main\n//- old.cfg\nint main() {}"));
    assert!(!is_claimed("comp 3 3 0 0 2 (hh hm ph pm n)\n  0 icm 16\nhcomp\n  c++ *c=a b=c a=0\n  halt\nend\n"));
    assert!(!is_claimed("//- a.cfg\nint main() {}\n//- fxlab.toml\n[languages]\n\"a.*\" = \"none\""));
}

#[test]
fn lines_are_read_as_fxv_reads_them() {
    let codes = |old: &str, new: &str| project(&PROJECT.replacen(old, new, 1)).codes();
    assert_eq!(codes("stream 0", "  stream 0//text"), [""; 0]);
    assert_eq!(codes("detect -1", "detect -1//none"), [""; 0]);
    assert_eq!(codes(".cfg", ".cfg //c"), [""; 0]);
    assert_eq!(codes(".cfg", ".cfg//c"), ["bad-line"]);
    assert_eq!(codes("model", "\tmodel"), ["tab-separator"]);
    assert_eq!(codes("compress 0\n", "compress 0\n  \n"), [""; 0]);
    assert_eq!(codes("compress 0\n", "compress 0\n  "), ["bad-line"]);
}

#[test]
fn neighbouring_strings_join_in_the_name_of_a_dictionary() {
    let script = model("char word[64] = {0};\ndictionary \"words\" \".di$0ct\" word words;");
    let fixture = Fixture::new(&format!("//- a.cfg\n{script}//- words.dict\n2\nfox\ndog\n"));
    assert_eq!(fixture.drawn(), "");
    assert_eq!(fixture.document().hover(fixture.cursor).unwrap().markdown, "A dictionary of 2 words.");
    assert_eq!(fixture.document().definitions(fixture.cursor)[0].file, fixture.db.file("/w/words.dict".as_ref()));
}
