import json
import os
import subprocess


def run_first_action(helix, title):
    helix.type(" a")
    helix.wait_for(title)
    helix.press("Enter")


def test_a_model_is_coloured_checked_fixed_and_run(helix):
    model = helix.folder / "mixing.cfg"
    command = [os.environ["FXLAB"], "run", "--json", "mixing.cfg"]
    size = json.loads(subprocess.check_output(command, cwd=helix.folder))["compressed_bytes"]
    model.write_text(model.read_text().replace("bpos == 0", "bbpos == 0"))
    helix.start("mixing.cfg")
    helix.wait_for("`bbpos`")
    scopes = [helix.scope_of(word) for word in ["//", "return", "int", "0xff", "vmx"]]
    assert scopes == ["comment", "keyword", "type", "constant.numeric", "function.builtin"]

    helix.type("]d")
    run_first_action(helix, "Run model on sample")
    helix.wait_for("(bpos == 0)")
    run_first_action(helix, "Run model on sample")
    helix.wait_for(f"ferry.txt: {size:,} bytes")


def test_a_project_is_coloured_and_a_failed_command_says_why(helix):
    (helix.folder / "fxlab.toml").write_text('[samples]\n"project/*" = "gone.bin"\n')
    project = helix.folder / "project/project.pxv"
    project.write_text(project.read_text() + "\ntype 2\ndetect gone.det\nencode -1\ndecode -1\ncompress 0\n")
    helix.start("project/project.pxv")
    helix.wait_for("`gone.det`")
    scopes = [helix.scope_of(word) for word in ["//", "stream", "compress", "0", "prose"]]
    assert scopes == ["comment", "keyword", "keyword", "constant.numeric", "string"]
    run_first_action(helix, "Run project on sample")
    helix.wait_for("gone.bin")


def test_the_debugger_stops_at_a_breakpoint_and_shows_variables(helix):
    helix.start("mixing.cfg")
    helix.type("17gg Gb")
    helix.wait_for("◯")
    helix.press("Escape")
    helix.wait_until_gone("Toggle breakpoint")
    helix.type(":debug-start script mixing.cfg")
    helix.press("Enter")
    helix.wait_for("because of breakpoint")
    helix.type(" Gv")
    helix.wait_for("c4: int = 84")
