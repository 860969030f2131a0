"""A real Neovim with the plug-in, worked by keys."""

import json
import os
import shutil
import subprocess
import time
from pathlib import Path

PLUGIN = Path(__file__).parents[1]
EXAMPLES = PLUGIN.parents[1] / "examples"

# Long, for the sake of loaded machines. A wait ends as soon as its condition holds.
PATIENCE_SECONDS = 90

# conda-forge's Neovim 0.11 lacks the parser with which Neovim itself colours a hover, and would fail there.
INIT = """\
vim.opt.runtimepath:append('~/fxlab/nvim')
local start = vim.treesitter.start
vim.treesitter.start = function(...) pcall(start, ...) end
"""


def until(probe):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := probe()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return found


def install(home):
    """Lays the plug-in and the program out as the archive does, and gives the command that starts Neovim."""
    shutil.copytree(PLUGIN, home / "fxlab/nvim", ignore=shutil.ignore_patterns("tests"))
    shutil.copy(os.environ["FXLAB"], home / "fxlab")
    shutil.copytree(EXAMPLES, home / "examples")
    (home / "init.lua").write_text(INIT)
    return [os.environ["NEOVIM"], "-n", "-i", "NONE", "-u", str(home / "init.lua")]


def environment(home):
    names = ["HOME", "USERPROFILE", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"]
    return dict.fromkeys(names, str(home))


class Editor:
    def __init__(self, nvim, folder):
        self.nvim = nvim
        self.folder = folder

    def lua(self, expression, *arguments):
        return self.nvim.exec_lua(f"return {expression}", *arguments)

    def keys(self, keys):
        self.nvim.feedkeys(self.nvim.replace_termcodes(keys), "tx")

    def edit(self, name):
        self.nvim.command(f"edit {self.nvim.funcs.fnameescape(name)}")
        return self.filetype()

    def filetype(self):
        return self.nvim.current.buffer.options["filetype"]

    def open_script(self, name):
        self.edit(name)
        until(self.lenses)

    def go_to(self, needle):
        assert self.nvim.funcs.search(f"\\V{needle}", "cw")

    def go_to_lens(self):
        self.nvim.current.window.cursor = (self.lens_marks()[0][1] + 1, 0)

    def highlight_at(self, needle):
        """The standard group that the syntax item there links to."""
        self.keys("gg0")
        self.go_to(needle)
        item = self.nvim.eval("synIDattr(synID(line('.'), col('.'), 1), 'name')")
        return self.nvim.api.get_hl(0, {"name": item}).get("link", "") if item else ""

    def text(self):
        return "\n".join(self.nvim.current.buffer[:]) + "\n"

    def diagnostics(self):
        return [(it["lnum"] + 1, it["code"]) for it in self.lua("vim.diagnostic.get(0)")]

    def lens_marks(self):
        # Neovim 0.12 places lenses only while it draws.
        self.nvim.command("redraw")
        spaces = [number for name, number in self.nvim.api.get_namespaces().items() if "codelens" in name]
        return [mark for it in spaces for mark in self.nvim.api.buf_get_extmarks(0, it, 0, -1, {"details": True})]

    def lenses(self):
        lines = [line for *_, mark in self.lens_marks() for line in mark.get("virt_lines", [mark.get("virt_text", [])])]
        return " ".join(chunk[0] for line in lines for chunk in line)

    def floating_text(self):
        floats = [it for it in self.nvim.windows if self.nvim.api.win_get_config(it)["relative"]]
        return "\n".join(line for window in floats for line in window.buffer)

    def results(self):
        """The title of the results window as it is drawn, and then its text."""
        for window in self.nvim.windows:
            if window.buffer.name == "fxlab://results":
                title = self.nvim.api.eval_statusline(window.options["winbar"], {"maxwidth": 999})["str"]
                return "\n".join([title, *window.buffer])
        return ""

    def answer(self, keys):
        until(lambda: self.nvim.funcs.getcmdprompt() == "Sample to run on: ")
        self.nvim.input(keys)

    def prefer(self, text):
        """From now on, takes the item with this text from any menu that has one."""
        self.nvim.vars["preferred"] = text

    def messages(self):
        return self.nvim.funcs.execute("messages")

    def command_line_run(self, *arguments):
        return json.loads(subprocess.check_output([os.environ["FXLAB"], "run", "--json", *arguments], cwd=self.folder))

    def compressed_size(self, *arguments):
        """The size that the command line gives, written as the lens writes it."""
        return f" {self.command_line_run(*arguments)['compressed_bytes']:,} bytes, "
