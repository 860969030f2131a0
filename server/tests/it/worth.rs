//! What each context is worth, from the command line and from the editor.

use insta::assert_snapshot;
use serde_json::json;

use crate::support::{Folder, MIXING, model};

const ORDER2: &str = "vmx(CM, 0, c4 & 0xffff);";

#[test]
fn each_figure_is_what_leaving_the_context_out_costs() {
    let folder = Folder::with(&[("a.cfg", MIXING), ("other", &MIXING[..900])]);
    let size = |model: &str| {
        let size = |sample| folder.run(&format!("run --json {model} {sample}")).json()["compressed_bytes"].as_i64();
        size("sample").unwrap() + size("other").unwrap()
    };
    let [shared, exact] =
        ["--jobs 1", "--exact"].map(|flag| folder.run(&format!("worth a.cfg sample other --json {flag}")).json());
    assert_eq!(shared, folder.run("worth a.cfg sample other --json --jobs 3").json());
    assert_eq!(shared["compressed_bytes"], size("a.cfg"));
    assert_eq!(exact["contexts"].as_array().unwrap().len(), 4);
    for lane in 0..4 {
        let (estimate, context) = (&shared["contexts"][lane], &exact["contexts"][lane]);
        let mut lines = Vec::from_iter(MIXING.lines().map(String::from));
        let line = &mut lines[context["line"].as_u64().unwrap() as usize - 1];
        assert!(line[context["column"].as_u64().unwrap() as usize - 1..].starts_with("vmx(CM"));
        *line = line.replace("CM", "CM + 256");
        folder.write("without.cfg", lines.join("\n"));
        let reference = size("without.cfg") - size("a.cfg");
        assert_eq!(
            [&context["lane"], &context["worth_bytes"], &context["exact"]],
            [&json!(lane), &json!(reference), &json!(true)]
        );
        assert!(estimate["worth_bytes"].as_i64().unwrap().abs_diff(reference) <= 3, "{estimate}: {reference}");
    }
}

#[test]
fn what_people_are_told() {
    let in_loop = MIXING.replace("int c4) {", "int c4) { int i;").replace("ORDERS = 4", "ORDERS = 5");
    let in_loop = in_loop.replace(ORDER2, "for (i = 0; i < 2; i++) vmx(CM, 0, c4 & 0xffff << 16 * i);");
    let folder = Folder::with_example_project();
    folder.write("a.cfg", in_loop);
    folder.write("faulty.cfg", model("", "y = 1 / bpos;"));
    let commands = [
        "worth a.cfg sample",
        "worth residue.cfg survey --project project.pxv --first 1000",
        "worth residue.cfg sample --project project.pxv",
        "worth faulty.cfg sample",
        "worth pgm.det sample",
        "worth a.cfg sample --report sample",
    ];
    assert_snapshot!(commands.map(|command| folder.transcript(command)).concat());
}
