import contextlib

import pynvim
import pytest
from editor import Editor, environment, install

# Takes the preferred item of each menu, or else the first, and stands in for the browser.
USER = """
_G.opened = {}
vim.ui.select = function(items, options, on_choice)
  _G.menu = vim.tbl_map(options.format_item, items)
  for index, line in ipairs(menu) do
    if vim.g.preferred and line:find(vim.g.preferred, 1, true) then return on_choice(items[index], index) end
  end
  on_choice(items[1], 1)
end
vim.ui.open = function(path) table.insert(opened, path) return {} end
"""


@pytest.fixture
def launch(tmp_path, monkeypatch):
    command = install(tmp_path)
    for name, value in environment(tmp_path).items():
        monkeypatch.setenv(name, value)
    monkeypatch.chdir(tmp_path / "examples")
    started = []

    def start(*arguments):
        started.append(pynvim.attach("child", argv=[*command, "--embed", "--headless", *arguments]))
        started[-1].exec_lua(USER)
        # Neovim 0.12 has lenses only on the lines in view.
        started[-1].options["lines"] = 500
        return Editor(started[-1], tmp_path / "examples")

    yield start
    for nvim in started:
        messages = nvim.funcs.execute("messages")
        with contextlib.suppress(EOFError, OSError):
            nvim.command("qall!")
        nvim.close()
        assert "stack traceback" not in messages


@pytest.fixture
def vim(launch):
    return launch()
