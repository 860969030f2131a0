import os
import shutil
import subprocess
from pathlib import Path

import pytest
from editor import PLUGIN, until


def health(vim):
    vim.nvim.command("checkhealth fxlab")
    return vim.text()


def test_health_finds_the_program_beside_the_plugin(vim, tmp_path):
    vim.open_script("order0.cfg")
    report = health(vim)
    assert f"at {tmp_path / 'fxlab/fxlab'}" in report
    assert "A server is running" in report
    assert "ERROR" not in report


def test_a_missing_program_is_explained(launch):
    vim = launch("--cmd", "lua vim.lsp.config('fxlab', { cmd = { 'no-such-fxlab', 'lsp' } })")
    vim.edit("order0.cfg")
    assert "cannot find the program `no-such-fxlab`" in vim.messages()
    assert "ERROR cannot find the program `no-such-fxlab`" in health(vim)


def test_a_cluster_comes_from_the_settings(launch):
    cluster = "{ address = 'tcp://127.0.0.1:1', python = 'no-such-python' }"
    vim = launch("--cmd", f"lua vim.lsp.config('fxlab', {{ settings = {{ cluster = {cluster} }} }})")
    vim.open_script("mixing.cfg")
    vim.keys(":FxlabWorth<CR>")
    until(lambda: "no-such-python: it does not exist" in vim.messages() + vim.results())


def test_it_works_as_a_package_with_the_program_on_the_path(launch, tmp_path, monkeypatch):
    (tmp_path / "init.lua").write_text("vim.g.fxlab_inlay_hints = false\n")
    shutil.move(tmp_path / "fxlab/nvim", tmp_path / "nvim/site/pack/fxlab/start/fxlab")
    monkeypatch.setenv("PATH", str(Path(os.environ["FXLAB"]).parent), prepend=os.pathsep)
    vim = launch("order0.cfg")
    until(vim.lenses)
    assert not vim.lua("vim.lsp.inlay_hint.is_enabled({ bufnr = 0 })")


def test_vim_pack_installs_it_from_the_url_of_the_repository(launch, tmp_path, monkeypatch):
    if not launch().lua("vim.pack ~= nil"):
        pytest.skip("vim.pack came with Neovim 0.12")
    # A repository of the working files, since the checkout's last commit may lack what is being tested.
    repository = tmp_path / "origin/fxlab"
    for part in ["plugin", "editors/nvim"]:
        shutil.copytree(PLUGIN.parents[1] / part, repository / part)
    for words in ["init -q", "add .", "-c user.name=a -c user.email=a@example.org commit -qm a --no-gpg-sign"]:
        subprocess.run(["git", *words.split()], cwd=repository, check=True)
    shutil.rmtree(tmp_path / "fxlab")
    monkeypatch.setenv("PATH", str(Path(os.environ["FXLAB"]).parent), prepend=os.pathsep)
    (tmp_path / "init.lua").write_text(f"vim.pack.add({{ '{repository.as_uri()}' }}, {{ confirm = false }})\n")

    # The first start installs it, and the second finds it installed.
    for _ in range(2):
        vim = launch("order0.cfg")
        until(vim.lenses)
        vim.nvim.command("FxlabRun samples/ferry.txt")
        size = vim.compressed_size("order0.cfg", "samples/ferry.txt")
        until(lambda vim=vim, size=size: size in vim.lenses())
        assert "fxlab-install" in vim.nvim.funcs.getcompletion("fxlab-", "help")


def test_help_covers_every_command(vim, tmp_path):
    commands = vim.lua("vim.tbl_keys(require('fxlab.commands').ALL)")
    assert "FxlabRun" in commands
    # Neovim's own plug-in for help needs a parser that conda-forge's build lacks.
    vim.nvim.command("set eventignore=FileType")
    for topic in ["fxlab", *(f":{name}" for name in commands)]:
        vim.nvim.command(f"help {topic}")
        assert f"*{topic}*" in vim.nvim.current.line

    vim.nvim.command("helptags ~/fxlab/nvim/doc")
    assert (tmp_path / "fxlab/nvim/doc/tags").read_text() == (PLUGIN / "doc/tags").read_text()


def test_the_debugger_registers_with_nvim_dap_and_takes_the_sample_of_a_run(launch):
    # This stands in for nvim-dap, of which the plug-in uses only these two tables.
    vim = launch("--cmd", "lua package.loaded.dap = { adapters = {}, configurations = {} }")
    vim.open_script("project/residue.cfg")
    vim.nvim.exec_lua("""
        local dap = require('dap')
        dap.adapters.fxlab.enrich_config(dap.configurations.fx[1], function(it) vim.g.configuration = it end)
    """)
    configuration = until(lambda: vim.nvim.vars.get("configuration"))
    names = [Path(configuration[key]).name for key in ["program", "project", "sample"]]
    assert names == ["residue.cfg", "project.pxv", "survey.bin"]
    assert vim.lua("require('dap').adapters.fxlab.args") == ["dap"]
