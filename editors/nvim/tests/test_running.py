import re
from pathlib import Path

from editor import until


def write_model(vim, name, statement):
    """A model of order 0 that runs `statement`, on line 4, after each bit."""
    (vim.folder / name).write_text(f"""int seen, i;
int block(int info, int reserved) {{ return 0; }}
int update(int y, int c0, int bpos, int c4) {{
    seen++; {statement}
    vmx(SMC, 0, c0);
    return 0;
}}
int main() {{ vmi(SMC, 0, 256, 1023, -1, 0); return 0; }}
""")


def test_the_lens_asks_for_a_sample_once_and_shows_the_size(vim):
    (vim.folder / "fxlab.toml").write_text("")
    vim.open_script("mixing.cfg")
    vim.prefer("wiki.txt")
    vim.lua("vim.lsp.codelens.run()")
    size = vim.compressed_size("mixing.cfg", "samples/wiki.txt")
    until(lambda: size in vim.lenses())
    assert size in vim.results()
    assert vim.nvim.current.buffer.name.endswith("mixing.cfg")
    assert "samples/survey.bin (22.3 KiB)" in vim.lua("menu")

    vim.prefer("Another file")
    vim.keys(":FxlabSample<CR>")
    vim.answer("samples/fe<Tab><CR>")
    until(lambda: "on ferry.txt: " in vim.results())
    assert re.fullmatch(r"samples/wiki.txt \(.* KiB, used recently\)", vim.lua("menu[1]"))

    vim.open_script("order0.cfg")
    vim.lua("vim.lsp.codelens.run()")
    size = vim.compressed_size("order0.cfg", "samples/ferry.txt")
    until(lambda: size in vim.lenses())


def test_a_declined_prompt_runs_nothing_and_keeps_the_lenses(vim):
    (vim.folder / "fxlab.toml").write_text("")
    vim.open_script("order0.cfg")
    vim.prefer("Another file")
    vim.lua("vim.lsp.codelens.run()")
    vim.answer("<Esc>")
    until(lambda: "Run model" in vim.lenses())
    assert vim.results() == ""


def test_a_named_sample_stays_until_it_is_dropped(vim):
    (vim.folder / "samples/wiki.txt").rename(vim.folder / "samples/50%{1+1} é.txt")
    vim.open_script("order0.cfg")
    assert vim.nvim.funcs.getcompletion("FxlabRun samples/fe", "cmdline") == ["samples/ferry.txt"]
    vim.keys(":FxlabRun samples/50<Tab><CR>")
    until(lambda: "order0.cfg on 50%{1+1} é.txt: " in vim.results())
    vim.keys(":FxlabRun<CR>")
    until(lambda: "since the last run" in vim.results())
    assert "é.txt" in vim.results()
    vim.keys(":FxlabRun!<CR>")
    until(lambda: vim.compressed_size("order0.cfg", "samples/ferry.txt") in vim.results())


def test_a_run_from_the_command_line_waits_for_the_server(launch):
    vim = launch("project/project.pxv", "+FxlabRun")
    until(lambda: vim.compressed_size("project/project.pxv", "samples/survey.bin") in vim.results())
    assert "residue.cfg" in vim.results()
    vim.keys("<C-w>jq")
    assert len(vim.nvim.windows) == 1


def test_a_run_uses_unsaved_text_prints_and_marks_its_fault(vim):
    write_model(vim, "faulty.cfg", 'if (seen == 5) printf("five bits in");')
    vim.open_script("faulty.cfg")
    vim.keys("4Goi = 100 / (9 - seen);<Esc>:FxlabRun<CR>")
    until(lambda: (5, "run-fault") in vim.diagnostics())
    until(lambda: "five bits in" in vim.results().splitlines())


def test_a_run_shows_progress_and_can_be_cancelled(vim):
    write_model(vim, "slow.cfg", "for (i = 0; i < 50000000; i++) seen++;")
    vim.open_script("slow.cfg")
    vim.keys(":FxlabRun<CR>")
    until(lambda: "0%" in vim.results())
    vim.keys(":FxlabCancel<CR>")
    until(lambda: vim.lua("vim.tbl_isempty(vim.lsp.get_clients()[1].requests)"))
    assert "slow.cfg on ferry.txt: cancelled" in vim.results()


def test_a_run_ends_with_its_server_and_editing_starts_another(vim):
    write_model(vim, "slow.cfg", "for (i = 0; i < 50000000; i++) seen++;")
    vim.open_script("slow.cfg")
    vim.keys(":FxlabRun<CR>")
    until(lambda: "0%" in vim.results())
    vim.lua("vim.lsp.get_clients()[1]:stop(true)")
    until(lambda: "stopped" in vim.results() and not vim.lenses())
    vim.keys(":edit<CR>")
    until(vim.lenses)


def test_mistakes_in_a_command_are_explained(vim):
    vim.edit("samples/wiki.txt")
    vim.nvim.input(":FxlabRun<CR>")
    until(lambda: "in none of its languages" in vim.messages())
    vim.open_script("order0.cfg")
    vim.keys(":FxlabRun missing.txt<CR>")
    until(lambda: "cannot read" in vim.results())
    assert "missing.txt" in vim.results()


def test_a_report_opens_in_the_browser(vim):
    vim.open_script("mixing.cfg")
    vim.keys(":FxlabReport samples/wiki.txt<CR>")
    page = Path(until(lambda: vim.lua("opened[1]"))).read_text()
    assert "wiki.txt" in page
    assert "order0.cfg" not in page

    vim.keys(":FxlabCompare order0.cfg<CR>")
    assert "order0.cfg" in Path(until(lambda: vim.lua("opened[2]"))).read_text()


def test_tuning_ends_in_a_diff_to_accept_and_one_undo_takes_it_back(vim):
    model = vim.folder / "order0.cfg"
    model.write_text(model.read_text().replace("1023", "2"))
    vim.open_script("order0.cfg")
    vim.keys(":12FxlabTune<CR>")
    until(lambda: ":FxlabAccept" in vim.results())
    assert "\n+    vmi(SMC" in vim.results() and "held out" in vim.results()
    assert vim.text() == model.read_text()

    vim.keys("x:FxlabAccept<CR>")
    until(lambda: "has been edited since" in vim.messages())
    vim.keys("u:FxlabAccept<CR>")
    until(lambda: "accepted" in vim.results())
    (vim.folder / "tuned.cfg").write_text(vim.text())
    assert vim.compressed_size("tuned.cfg", "samples/ferry.txt", "--first", "80%").rstrip(", ") in vim.results()

    vim.keys("u")
    assert vim.text() == model.read_text()


def test_one_component_is_tuned(vim):
    vim.open_script("mixing.cfg")
    vim.lua("vim.api.nvim_set_var('fxlab_tune', { holdOut = 0 })")
    vim.go_to("vmx(MX")
    vim.keys(":8FxlabTuneHere<CR>")
    until(lambda: ":FxlabAccept" in vim.results())
    assert re.findall(r"^\+ +vmi\((\w+)", vim.results(), re.MULTILINE) == ["MX"]
    assert "held out" not in vim.results()


def test_worth_puts_a_figure_on_each_context(vim):
    vim.open_script("mixing.cfg")
    vim.keys(":FxlabWorth<CR>")
    until(lambda: "4 contexts" in vim.results())
    hints = "vim.tbl_map(function(it) return it.inlay_hint.label end, vim.lsp.inlay_hint.get({ bufnr = 0 }))"
    until(lambda: sum(label.startswith(("earns", "costs")) for label in vim.lua(hints)) == 6)


def test_cancelled_tuning_still_gives_its_result(vim):
    vim.open_script("text.cfg")
    vim.keys(":1000FxlabTune<CR>")
    until(lambda: "best so far" in vim.results())
    vim.keys(":FxlabCancel<CR>")
    until(lambda: "ferry.txt: tuned" in vim.results())
    assert "when it was stopped" in vim.results()
