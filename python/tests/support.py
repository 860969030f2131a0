"""Real processes on loopback. They come from the environment that runs the tests, which has fxlab's wheel."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import AbstractContextManager, suppress
from pathlib import Path

import psutil
from distributed import Client

from fxlab import find_program

PATIENCE_SECONDS = 120


def until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition has not come true"
        time.sleep(0.02)
    return result


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


class Process(psutil.Popen):
    """Its stderr can be read while it runs."""

    def __init__(self, command, folder, variables):
        descriptor, self._log = tempfile.mkstemp(dir=folder, suffix=".log")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": descriptor}
        super().__init__(command, cwd=folder, env=os.environ | variables, start_new_session=True, **pipes)
        os.close(descriptor)

    def log(self):
        return Path(self._log).read_text(encoding="utf-8")

    def wait_for(self, text, times=1):
        until(lambda: self.poll() is not None or self.log().count(text) >= times)
        assert self.log().count(text) >= times, self.log()

    def output(self, status=0):
        output, _ = self.communicate(timeout=PATIENCE_SECONDS)
        assert self.returncode == status, self.log()
        return output.decode()

    def json(self, status=0):
        return json.loads(self.output(status))

    def trials(self):
        """The programs that a worker runs at present."""
        found = []
        for child in self.children(recursive=True):
            with suppress(psutil.Error):
                found += [child] * ("trial" in child.cmdline())
        return found


class Processes(AbstractContextManager):
    def __init__(self, folder):
        self.folder, self._started = folder, []

    def start(self, *command, **variables):
        self._started.append(Process([str(word) for word in command], self.folder, variables))
        return self._started[-1]

    def fxlab(self, line, **variables):
        return self.start(find_program(), *line.split(), **{"FXLAB_LOG": "info", **variables})

    def write(self, name, content):
        (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())

    def read(self, name):
        return (self.folder / name).read_bytes()

    def __exit__(self, *_):
        for process in self._started:
            with suppress(psutil.NoSuchProcess):
                process.kill()
            process.communicate()


class Cluster(Processes):
    def __init__(self, folder):
        super().__init__(folder)
        file = folder / "scheduler.json"
        self.scheduler = self._dask("scheduler", "--port", 0, "--scheduler-file", file)
        until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address, self.workers = json.loads(file.read_text())["address"], []

    def _dask(self, *arguments):
        quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return self.start(sys.executable, "-m", "dask", *arguments, *quiet)

    def add_workers(self, *names, options=("--nthreads", 1)):
        def start(name):
            own = ["--name", name, "--local-directory", self.folder / name]
            return self._dask("worker", self.address, "--no-nanny", *own, *options)

        workers = [start(name) for name in names]
        for worker in workers:
            worker.wait_for("Registered to")
        self.workers += workers
        return workers

    def add_altered_worker(self, name, code):
        """Runs the code in the worker before it starts."""
        self.write(f"{name}.py", code)
        return self.add_workers(name, options=("--nthreads", 1, "--preload", f"{name}.py"))[0]

    def stored(self, name):
        """A worker's files, each with the time that it was written."""
        return {path.name: path.stat().st_mtime_ns for path in self.folder.glob(f"{name}/**/fxlab/*")}

    def client(self):
        return Client(self.address, set_as_default=False)
