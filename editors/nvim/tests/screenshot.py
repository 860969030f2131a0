"""Usage: screenshot.py FILE.png. `cargo xtask screenshots` runs this, with Neovim in a real terminal."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pynvim
from editor import Editor, environment, install, until

XTERM = ["xterm", "-u8", "-fa", "DejaVu Sans Mono", "-fs", "11", "-geometry", "140x47", "-b", "8", "-bg", "#1c1c1c"]
LOOKS = "set termguicolors background=dark number noshowcmd signcolumn=yes nowrap"


def stage(vim):
    vim.nvim.command(LOOKS)
    vim.nvim.command("colorscheme habamax")
    vim.lua("vim.diagnostic.config({ virtual_text = true })")
    vim.open_script("mixing.cfg")
    vim.keys("ggf.lDj3dd")  # Makes room for the lenses.
    vim.keys(":%s/CM, 0, 1024/CM, 0, 16/<CR>:nohlsearch<CR>:FxlabRun samples<CR>")
    until(lambda: "bits per byte" in vim.results())
    vim.keys(":%s/CM, 0, 16/CM, 0, 1024/<CR>:nohlsearch<CR>:FxlabRun<CR>")
    until(lambda: "since the last run" in vim.results())
    vim.keys("gg")
    vim.go_to("vmx(CM, 0, c4);")
    vim.nvim.input("ovmx(MX, 1, c0);<Esc>")
    until(vim.diagnostics)
    vim.nvim.command("echo '' | redraw")


def main(image):
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        socket = home / "socket"
        command = [*XTERM, "-e", *install(home), "--listen", str(socket)]
        variables = os.environ | environment(home) | {"LC_ALL": "C.UTF-8"}
        with subprocess.Popen(command, cwd=home / "examples", env=variables) as terminal:
            try:
                until(socket.exists)
                nvim = pynvim.attach("socket", path=str(socket))
                stage(Editor(nvim, home / "examples"))
                time.sleep(1)  # Nothing tells when the terminal has drawn.
                subprocess.run(["import", "-window", nvim.eval("$WINDOWID"), "-strip", image], check=True)
                with contextlib.suppress(EOFError, OSError):
                    nvim.command("qall!")
            finally:
                terminal.terminate()


if __name__ == "__main__":
    main(sys.argv[1])
