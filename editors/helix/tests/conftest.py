"""A real Helix with fxlab's configuration, in a terminal that tmux keeps."""

import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest

CONFIGURATION = Path(__file__).parents[1]
EXAMPLES = CONFIGURATION.parents[1] / "examples"

# Long, for the sake of loaded machines. A wait ends as soon as its condition holds.
PATIENCE_SECONDS = 90

SETTINGS = 'theme = "test"\n[editor]\ntrue-color = true\nend-of-line-diagnostics = "hint"\n'
# The theme colours each of these with its position in the list, as the amount of red.
SCOPES = ["ui.text", "comment", "keyword", "constant.numeric", "string", "function.builtin", "type"]
THEME = "".join(f'"{scope}" = "#{red:02x}8080"\n' for red, scope in enumerate(SCOPES)) + '"ui.selection" = {}\n'


class Helix:
    def __init__(self, home):
        self.home = home
        self.folder = home / "my [examples]"

    def tmux(self, *arguments):
        path = f"{Path(os.environ['FXLAB']).parent}{os.pathsep}{os.environ['PATH']}"
        variables = {"HOME": str(self.home), "PATH": path, "LC_ALL": "C.UTF-8"}
        command = ["tmux", "-f", os.devnull, "-S", "../tmux", *arguments]
        return subprocess.check_output(command, cwd=self.folder, env=variables, encoding="utf-8")

    def start(self, name):
        self.tmux("new-session", "-d", "-x", "160", "-y", "50", os.environ["HELIX"], name)
        self.wait_for(name)

    def type(self, text):
        self.tmux("send-keys", "-l", text)

    def press(self, key):
        self.tmux("send-keys", key)

    def screen(self):
        return self.tmux("capture-pane", "-p")

    def wait_for(self, text):
        self.wait(lambda screen: text in screen, f"{text!r} never appeared")

    def wait_until_gone(self, text):
        self.wait(lambda screen: text not in screen, f"{text!r} stayed")

    def wait(self, condition, complaint):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition(screen := self.screen()):
            assert time.monotonic() < deadline, f"{complaint} in:\n{screen}"
            time.sleep(0.05)

    def scope_of(self, word):
        """Gives the scope in whose colour the first piece of text that starts with `word` is drawn."""
        drawn = self.tmux("capture-pane", "-p", "-e")
        found = re.search(rf"\x1b\[38;2;(\d+);128;128m{re.escape(word)}", drawn)
        return found and SCOPES[int(found[1])]


@pytest.fixture
def helix(tmp_path):
    editor = Helix(tmp_path)
    shutil.copytree(EXAMPLES, editor.folder)
    config = shutil.copytree(CONFIGURATION, tmp_path / ".config/helix", ignore=shutil.ignore_patterns("tests"))
    (config / "config.toml").write_text(SETTINGS)
    (config / "themes").mkdir()
    (config / "themes/test.toml").write_text(THEME)
    yield editor
    editor.tmux("kill-server")
