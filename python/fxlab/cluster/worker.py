"""What runs on a Dask worker."""

import asyncio
import json
import subprocess
import time
from contextlib import suppress
from pathlib import Path

from distributed import Worker, get_worker
from distributed.core import Status
from distributed.system import MEMORY_LIMIT

from fxlab import find_program

THREADS = "fxlab-threads"
MEMORY = "fxlab-memory"
PROGRESS_SECONDS = 2.0


class Trouble(Exception):
    """Its text is a whole message for the user."""


def version() -> str:
    """The version of the program that this Python's wheel has installed."""
    line = subprocess.check_output([find_program(), "--version"], stdin=subprocess.DEVNULL, text=True)
    return line.strip().removeprefix("fxlab ")


def store(worker: Worker) -> Path:
    """Holds each file under its hash. Dask removes it when the worker ends."""
    return Path(worker.local_directory, "fxlab")


async def inspect(dask_worker: Worker) -> tuple[str, list[str]]:
    """Gives the version, and the hashes of the files that are here. Other versions of the bridge call this too."""
    try:
        return await asyncio.to_thread(version), [path.name for path in store(dask_worker).glob("*")]
    except OSError as error:
        raise Trouble(f"its fxlab does not start: {error}") from error


async def receive(digest: str, sender: str, offset: int, chunk: bytes, is_last: bool, dask_worker: Worker) -> None:
    """Adds to a file, which gets its name only once it is whole."""

    def write() -> None:
        partial = store(dask_worker) / f"{digest}.{sender}"
        partial.parent.mkdir(exist_ok=True)
        with partial.open("ab" if offset else "wb") as file:
            file.write(chunk)
        if is_last and partial.with_name(digest).exists():
            partial.unlink()
        elif is_last:
            partial.replace(partial.with_name(digest))

    try:
        await asyncio.to_thread(write)
    except OSError as error:
        raise Trouble(f"it cannot store the data: {error}") from error


async def offer(files: list[str], dask_worker: Worker) -> None:
    """Declares what jobs can have here, as Dask's resources. Each file is one, with enough for every thread."""
    threads = dask_worker.state.nthreads
    memory = dask_worker.memory_manager.memory_limit or MEMORY_LIMIT
    await dask_worker.set_resources(**{THREADS: threads, MEMORY: memory}, **dict.fromkeys(files, threads))


def run(job: bytes, threads: int, topic: str, number: int) -> object:
    """Runs a job, and gives its findings. Its progress goes to the topic, under the number."""
    worker = get_worker()
    command = [str(find_program()), "trial", "--jobs", str(threads), str(store(worker))]
    # The program ends with its input, so it outlives neither this block nor a worker that is killed.
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as program:
        assert program.stdin and program.stdout
        with suppress(OSError):
            program.stdin.write(job + b"\n")
            program.stdin.flush()
        complaints, reported_at = [], time.monotonic()
        for line in program.stdout:
            word, _, rest = line.partition(b" ")
            if word == b"findings":
                return json.loads(rest)
            if word != b"progress":
                complaints.append(line.decode(errors="replace").strip().removeprefix("error: "))
            elif not is_wanted(worker):
                raise Trouble(f"the worker {worker.name} has stopped a trial")
            elif time.monotonic() >= reported_at + PROGRESS_SECONDS:
                worker.log_event(topic, {"id": number, "bytes": int(rest)})
                reported_at = time.monotonic()
    reason = "\n".join(complaints) or f"fxlab has ended with the status {program.returncode}"
    raise Trouble(f"a trial has failed on the worker {worker.name}: {reason}")


def is_wanted(worker: Worker) -> bool:
    """Dask cannot stop a task that has started. It only marks it, and waits."""
    task = worker.state.tasks.get(worker.get_current_task())
    is_open = worker.status not in (Status.closing, Status.closed)
    return is_open and task is not None and task.state != "cancelled"
