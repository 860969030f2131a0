"""The Dask client that fxlab starts. Requests come on stdin and events go to stdout, each as a line of JSON.

`runner/src/trial/cluster/bridge.rs` describes them.
"""

import hashlib
import json
import os
import tempfile
import threading
import time
import uuid
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import IO, Any, NoReturn

from distributed import Client, Future, KilledWorker

from . import worker
from .roster import CHUNK_BYTES, Roster

# How often it looks for workers that have joined or gone.
POLL_SECONDS = 1.0
# A worker that is told to end may lose its program first, which looks like a failure of the job.
RETRIES = 3

Request = dict[str, Any]


class Pipes:
    """The connection to fxlab."""

    def __init__(self) -> None:
        self.requests: SimpleQueue[Request] = SimpleQueue()
        self.files: dict[str, IO[bytes]] = {}
        self._input, self._output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        self._lock = threading.Lock()
        # Nothing else may print into the events. On Windows, a pipe that is being read blocks all who touch it.
        os.dup2(2, 1)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        threading.Thread(target=self._read, daemon=True).start()

    def send(self, kind: str, content: object) -> None:
        with self._lock, suppress(OSError):
            self._output.write(json.dumps({kind: content}).encode() + b"\n")
            self._output.flush()

    def fail(self, message: str) -> NoReturn:
        """Ends at once, from any thread. The scheduler cancels the jobs of a client that has gone."""
        self.send("failed", message)
        os._exit(1)

    def _read(self) -> None:
        try:
            for request in map(json.loads, self._input):
                if request["request"] == "file":
                    self._keep(request["digest"], request["length"])
                else:
                    self.requests.put(request)
        except OSError as error:
            self.fail(f"cannot keep a copy of the data in a temporary file: {error}")
        finally:
            os._exit(0)

    def _keep(self, digest: str, length: int) -> None:
        """A worker may join at any time, so each file is kept. It has no name, and goes with the process."""
        self.files[digest] = file = tempfile.TemporaryFile()  # noqa: SIM115
        hasher = hashlib.sha256()
        while chunk := self._input.read(min(length - file.tell(), CHUNK_BYTES)):
            hasher.update(chunk)
            file.write(chunk)
        if hasher.hexdigest() != digest:
            self.fail("a sample has changed while it was being read")


class Bridge:
    def __init__(self, pipes: Pipes, client: Client, address: str, version: str) -> None:
        self._pipes, self._client = pipes, client
        self._roster = Roster(client, version, pipes.files, partial(pipes.send, "notice"))
        self._lost = f"the scheduler at {address} has gone away"
        self._workers: dict[str, dict[str, int]] | None = None
        self._jobs: dict[Future[object], Request] = {}

    def serve(self) -> NoReturn:
        self._client.subscribe_topic(self._client.id, lambda event: self._pipes.send("progress", event[1]))
        while True:
            try:
                self._update_workers()
            except OSError:
                self._pipes.fail(self._lost)
            next_poll = time.monotonic() + POLL_SECONDS
            with suppress(Empty):
                while True:
                    self._handle(self._pipes.requests.get(timeout=max(next_poll - time.monotonic(), 0)))

    def _handle(self, request: Request) -> None:
        if self._client.status != "running":
            self._pipes.fail(self._lost)
        if request["request"] == "submit":
            self._submit(request)
        else:
            self._withdraw(list(self._jobs))

    def _update_workers(self) -> None:
        workers = self._roster.update()
        if self._workers is None and self._roster.refused and self._roster.refused == self._roster.present.keys():
            self._pipes.fail(f"no worker can be used; each needs the wheel of fxlab {self._roster.version}")
        if workers != self._workers:
            self._workers = workers
            self._pipes.send("workers", list(workers.values()))
            self._offer_waiting_jobs()

    def _offer_waiting_jobs(self) -> None:
        """Dask looks for a waiting job's place when a worker joins, which is before that offers anything."""
        placed = {key for keys in self._client.processing().values() for key in keys}
        for request in self._withdraw([job for job in list(self._jobs) if job.key not in placed and not job.done()]):
            self._submit(request)

    def _submit(self, request: Request) -> None:
        # The workers that it was cut to size for may have gone. The findings do not depend on the threads.
        largest = max((offers["threads"] for offers in (self._workers or {}).values()), default=1)
        threads = min(request["threads"], largest)
        needs = {worker.THREADS: threads, worker.MEMORY: request["memory"], **dict.fromkeys(self._roster.resources, 1)}
        arguments = (json.dumps(request["job"]).encode(), threads, self._client.id, request["id"])
        key = f"fxlab-{uuid.uuid4().hex}"
        job = self._client.submit(worker.run, *arguments, key=key, resources=needs, retries=RETRIES)
        self._jobs[job] = request
        job.add_done_callback(self._finish)

    def _withdraw(self, jobs: list["Future[object]"]) -> list[Request]:
        requests = [request for job in jobs if (request := self._jobs.pop(job, None))]
        self._client.cancel(jobs)
        return requests

    def _finish(self, job: "Future[object]") -> None:
        """Runs on a thread of Dask's."""
        if not (request := self._jobs.pop(job, None)):
            return
        if job.cancelled():
            self._pipes.fail(self._lost)
        try:
            self._pipes.send("done", {"id": request["id"], "findings": job.result()})
        except KilledWorker as error:
            self._pipes.fail(f"{error.allowed_failures + 1} workers have died while they had the same trial")
        except worker.Trouble as error:
            self._pipes.fail(str(error))
        except BaseException as error:
            self._pipes.fail(self._lost if self._client.status != "running" else f"a trial has failed: {error!r}")


def main() -> NoReturn:
    version = worker.version()
    pipes = Pipes()
    pipes.send("started", {"version": version})
    address = pipes.requests.get()["address"]
    try:
        client = Client(address, name="fxlab", set_as_default=False)
    except Exception as error:
        cause = f" ({error.__cause__})" if error.__cause__ else ""
        pipes.fail(f"cannot connect to the scheduler at {address}: {error}{cause}")
    try:
        Bridge(pipes, client, address, version).serve()
    except Exception as error:
        is_lost = client.status != "running"
        pipes.fail(f"the scheduler at {address} has gone away" if is_lost else f"Dask has failed: {error!r}")
