//! `run --report` and `fxlab.report`: the figures in the page, and the care for files. How the page
//! behaves is tested in `report-page`.

use std::fs;
use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use tempfile::TempDir;
use tower_lsp_server::ls_types::Uri;

use crate::client::Editor;
use crate::support::{self, Finished, Folder};

fn model(update: &str, main: &str) -> String {
    format!(
        "int block(int info, int reserved) {{ return 0; }}\n\
         int update(int y, int c0, int bpos, int c4) {{ {update} return 0; }}\n\
         int main() {{\n    {main}\n    return 0;\n}}\n"
    )
}

/// A scratch folder with a sample, and models whose costs can be worked out on paper.
struct Lab(Folder);

impl Lab {
    fn new() -> Self {
        let lab = Self(Folder::with(&[]));
        // A 1 bit has the chance 1/4 in the one, and 3/4 in the other.
        lab.write("zeros.cfg", model("", "vmi(ST, 0, 64, 0, -1, 0);"));
        lab.write("ones.cfg", model("", "vmi(ST, 0, 192, 0, -1, 0);"));
        lab.write("sample", b"\x00\x00\x0f\xff".repeat(25));
        lab
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path.join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        self.0.write(name, bytes);
    }

    fn copy_example_project(&self) {
        let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples");
        for entry in fs::read_dir(examples.join("project")).unwrap().map(Result::unwrap) {
            fs::copy(entry.path(), self.0.path.join(entry.file_name())).unwrap();
        }
        fs::copy(examples.join("samples/survey.bin"), self.path("sample")).unwrap();
    }

    fn run(&self, words: &str) -> Finished {
        support::fxlab(&self.0.path, &Vec::from_iter(["run"].into_iter().chain(words.split(' '))))
    }

    fn report(&self, words: &str) -> Value {
        let finished = self.run(&format!("{words} --report page.html"));
        assert_eq!(finished.status, 0, "{finished:?}");
        content(&self.path("page.html"))
    }
}

fn content(page: &Path) -> Value {
    let page = fs::read_to_string(page).unwrap();
    let (_, rest) = page.split_once(r#"id="content">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn unpack(value: &Value) -> Vec<u8> {
    BASE64_STANDARD.decode(value.as_str().unwrap()).unwrap()
}

fn costs(cells: &Value, side: usize) -> Vec<f64> {
    unpack(&cells["costs"][side]).chunks(2).map(|it| f64::from(u16::from_le_bytes([it[0], it[1]])) / 512.0).collect()
}

/// In `zeros.cfg`.
fn cost_of(byte: u8) -> f64 {
    2.0 * f64::from(byte.count_ones()) + (4.0f64 / 3.0).log2() * f64::from(byte.count_zeros())
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

#[test]
fn each_byte_has_the_cost_of_its_bits() {
    let report = Lab::new().report("zeros.cfg sample --compare ones.cfg");
    let cells = &report["streams"][0]["excerpts"][0]["cells"];
    let (bytes, own, rival) = (unpack(&cells["values"]), costs(cells, 0), costs(cells, 1));
    assert_eq!(bytes, b"\x00\x00\x0f\xff".repeat(25));
    // Nothing has been predicted for the very first bit.
    assert_near(own[0], 1.0 + cost_of(0) * 7.0 / 8.0, 0.002);
    for at in 1..bytes.len() {
        assert_near(own[at], cost_of(bytes[at]), 0.002);
        assert_near(rival[at], cost_of(!bytes[at]), 0.002);
    }
}

#[test]
fn tiny_costs_add_up() {
    let lab = Lab::new();
    lab.write("sure.cfg", model("vmx(ST, 0, 0);", "vmi(ST, 0, 1, 0, -1, 0);"));
    lab.write("sample", [0; 50_000]);
    let report = lab.report("sure.cfg sample");
    let bits = list(&report["streams"][0]["curve"]["points"]).iter().map(|point| number(&point[0])).sum();
    assert_near(bits, 1.0 + 399_999.0 * (4096.0f64 / 4095.0).log2(), 0.05);
}

#[test]
fn a_slot_has_the_size_of_the_model_that_ends_there() {
    let lab = Lab::new();
    fs::copy(support::cases().join("samples/prose.txt"), lab.path("sample")).unwrap();
    let stages = [
        ("vmx(SMC, 0, c0);", "vmi(SMC, 0, 512, 1023, -1, 0);"),
        ("vmx(SMC, 1, (c4 & 255) << 8 | c0);", "vmi(SMC, 1, 65536, 255, -1, 0);"),
        ("vmx(APM1, 0, c0);", "vmi(APM1, 0, 256, 7, 1, 0);"),
    ];
    let sizes = [1, 2, 3].map(|count| {
        let (update, main): (String, String) = stages[..count].iter().copied().unzip();
        lab.write("model.cfg", model(&update, &main));
        number(&lab.run("model.cfg sample --json").json()["compressed_bytes"])
    });
    let slots = &lab.report("model.cfg sample")["streams"][0]["models"][0]["slots"];
    assert_near(number(&slots[0]), sizes[0], 2.0);
    assert_near(number(&slots[1]), sizes[1], 2.0);
    assert_eq!(number(&slots[2]), sizes[2]);
}

#[test]
fn spans_find_the_costly_place_and_who_wins_where() {
    let lab = Lab::new();
    lab.write("sample", [&[0x0f; 1000][..], &[0xff; 32], &[0x0f; 1000], &[0; 32], &[0x0f; 1000]].concat());
    let curve = &lab.report("zeros.cfg sample --compare ones.cfg")["streams"][0]["curve"];
    assert_eq!(["costliest", "losses", "wins"].map(|name| number(&curve[name][0]["start"])), [1000.0, 1000.0, 2032.0]);
    assert_near(number(&curve["costliest"][0]["bits"][0]), 32.0 * 16.0, 0.01);
}

#[test]
fn a_long_sample_keeps_excerpts_with_its_costliest_span() {
    let lab = Lab::new();
    let mut sample = vec![0; 3_000_000];
    sample[2_222_080..][..1024].fill(0xff);
    lab.write("sample", &sample);
    let stream = &lab.report("zeros.cfg sample --info 2000")["streams"][0];
    let (mut kept, mut costly) = (0, 0);
    for excerpt in list(&stream["excerpts"]) {
        let bytes = unpack(&excerpt["cells"]["values"]);
        assert!(sample[number(&excerpt["start"]) as usize..].starts_with(&bytes));
        kept += bytes.len();
        costly += bytes.iter().filter(|&&byte| byte == 0xff).count();
    }
    assert!((1_000_000..=1 << 20).contains(&kept), "{kept}");
    assert_eq!(costly, 1024);
    let picture = &stream["pictures"][0];
    assert_eq!([&picture["width"], &picture["height"], &picture["scale"]], [2000, 1500, 3]);
    assert_near(costs(&picture["cells"], 0)[1], cost_of(0), 0.002);
    assert!(fs::metadata(lab.path("page.html")).unwrap().len() < 7_000_000);
}

#[test]
fn the_blocks_of_a_project_add_up_to_its_streams() {
    let lab = Lab::new();
    lab.copy_example_project();
    let (run, report) = (lab.run("project.pxv sample --json").json(), lab.report("project.pxv sample"));
    assert_eq!(list(&report["streams"]).len(), 2);
    for stream in list(&run["streams"]) {
        let places = list(&report["project"]["blocks"]).iter().map(|block| &block["place"]);
        let bits: f64 = places.filter(|it| it["stream"] == stream["stream"]).map(|it| number(&it["bits"][0])).sum();
        // The coder ends with four bytes.
        assert_near(bits / 8.0 + 4.0, number(&stream["compressed_bytes"]), 2.0);
    }
    assert_eq!(report["streams"][0]["pictures"], json!([]));
    assert_eq!(report["streams"][1]["pictures"][0]["width"], run["blocks"][1]["info"]);
}

#[test]
fn projects_are_compared_on_the_streams_that_have_the_same_bytes() {
    let lab = Lab::new();
    lab.copy_example_project();
    let project = fs::read_to_string(lab.path("project.pxv")).unwrap();
    lab.write("raw.pxv", project.replace("gradient.enc", "-1").replace("gradient.dec", "-1").replace("prose", "zeros"));
    let report = lab.report("project.pxv sample --compare raw.pxv");
    let names = |stream: usize| Vec::from_iter(list(&report["streams"][stream]["models"]).iter().map(|it| &it["name"]));
    assert_eq!(names(0), ["prose.cfg", "zeros.cfg"]);
    assert_eq!(names(1), ["residue.cfg"]);
}

#[test]
fn a_slot_that_holds_no_prediction_has_no_size() {
    let lab = Lab::new();
    lab.write("model.cfg", model("vmx(ST, 0, 5000);", "vmi(ST, 0, 64, 0, -1, 0); vmi(ST, 1, 128, 0, -1, 0);"));
    assert_eq!(lab.report("model.cfg sample")["streams"][0]["models"][0]["slots"], json!([null, 104]));
}

#[test]
fn a_project_that_loses_data_has_a_page_that_says_so() {
    let (lab, cases) = (Lab::new(), support::cases());
    let page = lab.path("page.html");
    let words = ["run", "projects/lossy-first.pxv", "samples/container.bin", "--report", page.to_str().unwrap()];
    assert_eq!(support::fxlab(&cases, &words).status, 1);
    assert!(content(&page)["losses"][0].as_str().unwrap().starts_with("lossy-first.pxv loses data from byte"));
}

#[test]
fn the_json_is_that_of_a_plain_run() {
    let lab = Lab::new();
    let reported = lab.run("zeros.cfg sample --json --verify --report page.html --compare ones.cfg");
    let mut plain = lab.run("zeros.cfg sample --json --verify").json();
    plain["baseline_bytes"] = lab.run("ones.cfg sample --json").json()["compressed_bytes"].take();
    assert_eq!(reported.json(), plain);
}

#[test]
fn a_failure_says_why_and_changes_no_file() {
    let lab = Lab::new();
    lab.copy_example_project();
    lab.write("page.html", "old");
    lab.write("sample.html", "<p>a sample");
    lab.write("broken.cfg", model("nothing = 1;", "vmi(ST, 0, 64, 0, -1, 0);"));
    lab.write("faulty.cfg", model("y = 1 / bpos;", "vmi(ST, 0, 64, 0, -1, 0);"));
    let files = || {
        let paths = fs::read_dir(&lab.0.path).unwrap().map(|entry| entry.unwrap().path());
        std::collections::BTreeMap::from_iter(paths.map(|path| (path.clone(), fs::read(path).unwrap())))
    };
    let before = files();
    let attempts = [
        "zeros.cfg sample.html --report sample.html",
        "zeros.cfg sample --report ones.cfg --compare ones.cfg",
        "project.pxv sample --report pgm.det",
        "zeros.cfg sample --report ones.cfg",
        "zeros.cfg sample --report new.html --output ./new.html",
        "zeros.cfg sample --report nowhere/page.html",
        "zeros.cfg sample sample --report page.html",
        "pgm.det sample --report page.html",
        "zeros.cfg sample --report page.html --compare project.pxv",
        "zeros.cfg sample --report page.html --compare missing.cfg",
        "zeros.cfg sample --report page.html --compare broken.cfg",
        "zeros.cfg sample --report page.html --compare faulty.cfg",
        "faulty.cfg sample --report page.html",
    ];
    let transcript = attempts.map(|words| {
        let Finished { status, stdout, stderr } = lab.run(words);
        assert_eq!(stdout, "");
        let head = stderr.lines().take(2).map(|line| format!("  {}\n", line.trim()));
        format!("{words}: status {status}\n{}", String::from_iter(head))
    });
    assert!(files() == before);
    insta::assert_snapshot!(transcript.concat(), @r"
    zeros.cfg sample.html --report sample.html: status 2
      error: `sample.html` is an input, so it is not written over
    zeros.cfg sample --report ones.cfg --compare ones.cfg: status 2
      error: `ones.cfg` is an input, so it is not written over
    project.pxv sample --report pgm.det: status 2
      error: `pgm.det` is an input, so it is not written over
    zeros.cfg sample --report ones.cfg: status 2
      error: `ones.cfg` is not an .html file, so the report is not written over it
    zeros.cfg sample --report new.html --output ./new.html: status 2
      error: two outputs name the same file, `new.html`
    zeros.cfg sample --report nowhere/page.html: status 2
      error: cannot write `nowhere/page.html`: its folder does not exist
    zeros.cfg sample sample --report page.html: status 2
      error: `--report` shows one sample
    pgm.det sample --report page.html: status 2
      error: `--report` is for a model or a project
    zeros.cfg sample --report page.html --compare project.pxv: status 2
      error: a model is compared with another model, and `project.pxv` is not one
    zeros.cfg sample --report page.html --compare missing.cfg: status 2
      error: cannot read `missing.cfg`: it does not exist
    zeros.cfg sample --report page.html --compare broken.cfg: status 1
      error[undefined-name]: `nothing` is not defined
      --> broken.cfg:2:47
    zeros.cfg sample --report page.html --compare faulty.cfg: status 1
      error: division by zero (at byte 0 of the sample)
      --> faulty.cfg:2:51
    faulty.cfg sample --report page.html: status 1
      error: division by zero (at byte 0 of the sample)
      --> faulty.cfg:2:51
    ");
}

fn editor(temporary: &TempDir, capabilities: Value) -> Editor {
    Editor::launch(capabilities, Lab::new().0, temporary.path())
}

fn page_from(editor: &mut Editor, compare: Option<&str>) -> PathBuf {
    let argument = json!({ "uri": editor.uri("zeros.cfg"), "sample": "sample", "compare": compare });
    let result =
        editor.request("workspace/executeCommand", json!({ "command": "fxlab.report", "arguments": [argument] }));
    assert_eq!(result["kind"], "model");
    result["report"].as_str().unwrap().into()
}

#[test]
fn the_lens_reports_on_the_open_buffer() {
    let temporary = TempDir::new().unwrap();
    let mut editor = editor(&temporary, json!({ "experimental": { "fxlabDidRun": true } }));
    editor.open("zeros.cfg", &format!("\n\n{}", model("", "vmi(ST, 0, 100, 0, -1, 0);")));
    let lenses = editor.ask("codeLens", "zeros.cfg", json!({}));
    assert!(list(&lenses).iter().any(|lens| lens["command"]["command"] == "fxlab.report"));

    let page = page_from(&mut editor, Some("ones.cfg"));
    assert_eq!(editor.params_of("fxlab/didRun")["report"], json!(page));
    let models = &content(&page)["streams"][0]["models"];
    assert_eq!(models[0]["components"][0]["fields"][0], json!(["value", 100]));
    assert_eq!(models[0]["components"][0]["line"], 6);
    assert_eq!(models[1]["path"], json!(editor.folder.path.join("ones.cfg")));
}

#[test]
fn other_clients_are_shown_the_page_or_told_where_it_is() {
    let temporary = TempDir::new().unwrap();
    let mut showing = editor(&temporary, json!({ "window": { "showDocument": { "support": true } } }));
    let page = page_from(&mut showing, None);
    assert_eq!(showing.params_of("window/showDocument"), json!({ "uri": Uri::from_file_path(page), "external": true }));

    let mut plain = editor(&temporary, json!({}));
    let page = page_from(&mut plain, None);
    let _summary = plain.params_of("window/showMessage");
    assert_eq!(plain.params_of("window/showMessage")["message"], format!("The report is in {}", page.display()));
}

#[test]
fn the_pages_are_private_and_do_not_pile_up() {
    let temporary = TempDir::new().unwrap();
    let start = || editor(&temporary, json!({}));
    let mut first = start();
    let page = page_from(&mut first, None);
    assert!(page.starts_with(temporary.path()));
    assert_eq!(page_from(&mut first, Some("ones.cfg")), page);
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&page.parent().unwrap().metadata().unwrap()) & 0o777, 0o700);

    let of_killed_server = page_from(&mut start(), None);
    assert!(of_killed_server.exists());
    let mut last = start();
    page_from(&mut last, None);
    assert!(page.exists() && !of_killed_server.exists());

    first.request("shutdown", Value::Null);
    drop(last.server.stdin.take());
    last.ending();
    assert_eq!(fs::read_dir(temporary.path()).unwrap().count(), 0);
}
