"""The author's loop: the right data, a baseline, and a run on each save."""

import re
from pathlib import Path

from editor import until

SURVEY = "samples/survey.bin"


def test_each_script_gives_the_figure_of_its_project(vim):
    prose, residue = vim.command_line_run("project/project.pxv", SURVEY)["streams"]
    transformed = f"{residue['input_bytes']:,} bytes, lossless"
    for script, figure in [
        ("prose.cfg", f" {prose['compressed_bytes']:,} bytes, "),
        ("gradient.enc", transformed),
        ("gradient.dec", transformed),
        ("residue.cfg", f" {residue['compressed_bytes']:,} bytes, "),
    ]:
        vim.open_script(f"project/{script}")
        vim.keys(f":FxlabRun {SURVEY}<CR>")
        assert figure in until(lambda: "survey.bin in project.pxv" in vim.lenses() and vim.lenses())

    vim.prefer("Run alone")
    vim.lua("vim.lsp.codelens.run()")
    until(lambda: vim.compressed_size("project/residue.cfg", SURVEY) in vim.lenses())


def test_options_stay_until_they_are_dropped(vim):
    script = "project/residue.cfg"
    vim.open_script(script)
    for typed, flags in [
        ("FxlabRun first=10%", "--project project/project.pxv --first 10%"),
        ("FxlabRun info=160", "--info 160 --first 10%"),
        ("FxlabRun first= info= project=none", ""),
        ("FxlabRun!", "--project project/project.pxv"),
    ]:
        size = vim.compressed_size(script, SURVEY, *flags.split())
        assert size not in vim.results()
        vim.keys(f":{typed}<CR>")
        until(lambda size=size: size in vim.results())
    vim.nvim.input(":FxlabRun first=half<CR>")
    until(lambda: "first= takes a number of bytes" in vim.messages())


def test_a_command_exists_only_where_it_works(launch):
    vim = launch("order0.cfg", "+FxlabReport")
    until(lambda: vim.lua("opened[1]"))
    assert "FxlabTune" in vim.nvim.funcs.getcompletion("Fxlab", "command")
    vim.open_script("project/pgm.det")
    vim.nvim.input(":FxlabTune<CR>")
    until(lambda: ":FxlabTune is only for models" in vim.messages())
    until(lambda: "FxlabTune" not in vim.nvim.funcs.getcompletion("Fxlab", "command"))


def test_each_save_gives_a_table_against_the_pinned_run(vim):
    samples = ["samples/ferry.txt", "samples/wiki.txt"]

    def sizes():
        return [vim.command_line_run("order0.cfg", sample)["compressed_bytes"] for sample in samples]

    pinned = sizes()
    vim.open_script("order0.cfg")
    vim.keys(":FxlabRun samples/*.txt<CR>")
    until(lambda: "wiki.txt" in vim.results())
    vim.keys(":FxlabBaseline pinned<CR>")
    until(lambda: "stays pinned" in vim.messages())

    vim.nvim.vars["fxlab_run_on_save"] = True
    for old, new in [(1023, 2), (2, 4)]:
        vim.keys(f":%s/512, {old},/512, {new},/<CR>:write<CR>")
        for sample, before, now in zip(samples, pinned, sizes(), strict=True):
            row = rf"{Path(sample).name} .* {now:,} .*\+{now - before:,}\b"
            until(lambda row=row: re.search(row, vim.results()))
    assert "against the pinned run" in vim.results()

    vim.keys(":FxlabCompare<CR>")
    assert "the pinned run" in Path(until(lambda: vim.lua("opened[1]"))).read_text()
