//! Standard Fx through the command line. The expected results are model-labelled.

use crate::programs::{assert_rejects, assert_runs};
use crate::support::{Folder, checkout, fxlab};

#[test]
fn the_cases_print_what_is_expected() {
    assert_runs("standard-fx", "fx", &[]);
}

#[test]
fn the_faulty_cases_have_an_error_on_their_line() {
    assert_rejects("standard-fx");
}

#[test]
fn the_example_is_clean_and_runs() {
    let folder = checkout().join("examples/standard_fx");
    assert_eq!(fxlab(&folder, &["check", "--deny-warnings", "."]).status, 0);
    assert_eq!(fxlab(&folder, &["fmt", "--check", "."]).status, 0);
    let expected =
        "kettle: 24.99\ncups: 15.00\ntea: 12.80\ntotal with tax: 62.82\nhalf a cent: 'Create object error'\n";
    assert_eq!(fxlab(&folder, &["run", "ledger.fx"]).stdout, expected);
}

#[test]
fn deep_nesting_is_one_error_and_a_long_chain_is_none() {
    let nested = |depth| format!("main(): print({}1{})", "?(x){{(".repeat(depth), ")}}".repeat(depth));
    let chain = format!("print(0{})", "+1".repeat(100_000));
    let folder = Folder::with(&[("deep.fx", &nested(100_000)), ("fits.fx", &nested(660)), ("long.fx", &chain)]);
    let found = folder.run("check --json deep.fx").json();
    assert_eq!((&found[0]["message"], found.get(1)), (&"this is nested more than 2000 deep".into(), None));
    assert_eq!(folder.run("run fits.fx").stdout, "<function>\n");
    assert_eq!(folder.run("run long.fx").stdout, "100000\n");
}

#[test]
fn strings_in_another_encoding_are_printed_as_utf_8_and_formatted_as_they_are() {
    let folder = Folder::with(&[]);
    folder.write("a.fx", b"main(caf\xe9):print(\"na\xefve\",len(\"\xe9\"))\r\n");
    assert_eq!(folder.run("run a.fx").stdout, "naïve1\n");
    folder.run("fmt a.fx");
    assert_eq!(folder.read("a.fx"), b"main(caf\xe9): print(\"na\xefve\", len(\"\xe9\"))\r\n");
}

#[test]
fn a_file_that_fails_badly_names_the_other_language_of_its_extension() {
    let files =
        [("list.fx", "{print(1), print(2)}\n"), ("host.fx", "print (1 + 2)\nl: goto l\n"), ("slip.fx", "set hp, 1\n")];
    let folder = Folder::with(&files);
    assert!(
        folder
            .run("run list.fx")
            .stderr
            .contains("taken for fxscript; if it is standard-fx, pass `--language standard-fx`")
    );
    assert!(folder.run("check host.fx").stdout.contains("taken for standard-fx; if it is fxscript"));
    assert_eq!(folder.run("run --language standard-fx list.fx").stdout, "1\n2\n");
    for arguments in ["check slip.fx", "check --language fxscript list.fx"] {
        let finished = folder.run(arguments);
        assert!(finished.status == 1 && !finished.stdout.contains("taken for"), "{finished:?}");
    }
}
