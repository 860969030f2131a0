"""Makes workers ready for jobs: checks their version, and gives them the files that they lack."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import IO, Any

from distributed import Client

from . import worker

# No process but the bridge and the worker holds more of a file than this.
CHUNK_BYTES = 16 << 20


@dataclass
class Roster:
    client: Client
    version: str
    files: Mapping[str, IO[bytes]]
    """By their hashes."""
    notify: Callable[[str], None]
    refused: set[str] = field(default_factory=set)
    present: dict[str, Any] = field(default_factory=dict)
    """What the scheduler knows of each worker, by its address."""

    @property
    def resources(self) -> list[str]:
        """Only a worker of this version that has the files offers these, so Dask gives jobs to no other."""
        return [f"fxlab-{self.version}-{digest}" for digest in self.files]

    def update(self) -> dict[str, dict[str, int]]:
        """Takes newcomers on. Gives the threads and the memory of each worker that is ready, by its address."""
        self._look()
        self.refused &= self.present.keys()
        newcomers = self.present.keys() - self._ready().keys() - self.refused
        if newcomers:
            self._enrol(newcomers)
            self._look()
        return self._ready()

    def _look(self) -> None:
        self.present = self.client.scheduler_info(n_workers=-1)["workers"]

    def _ready(self) -> dict[str, dict[str, int]]:
        return {
            address: {"threads": int(offers[worker.THREADS]), "memory": int(offers[worker.MEMORY])}
            for address, facts in self.present.items()
            if (offers := facts["resources"]).keys() >= {worker.THREADS, *self.resources}
        }

    def _enrol(self, addresses: Iterable[str]) -> None:
        stored = {}
        for address, (version, digests) in self._call(addresses, worker.inspect).items():
            if version == self.version:
                stored[address] = digests
            else:
                self._refuse(address, f"it has fxlab {version}, and this is {self.version}")
        for digest in self.files:
            lacking = {address for address, digests in stored.items() if digest not in digests}
            for address in lacking - self._send(digest, lacking):
                del stored[address]
        self._call(stored, worker.offer, self.resources)

    def _send(self, digest: str, addresses: set[str]) -> set[str]:
        """Gives the workers that have received all of it."""
        file = self.files[digest]
        length = file.seek(0, os.SEEK_END)
        file.seek(0)
        for offset in range(0, max(length, 1), CHUNK_BYTES):
            if addresses:
                chunk, is_last = file.read(CHUNK_BYTES), offset + CHUNK_BYTES >= length
                addresses = set(self._call(addresses, worker.receive, digest, self.client.id, offset, chunk, is_last))
        return addresses

    def _call(self, addresses: Iterable[str], function: Callable[..., object], *arguments: object) -> dict[str, Any]:
        """Gives the answers of the workers on which it succeeds."""
        workers = list(addresses)
        answers = self.client.run(function, *arguments, workers=workers, on_error="return") if workers else {}
        for address, answer in answers.items():
            # Dask gives only the text of an error that comes from unpacking the call.
            if isinstance(answer, Exception) and "ModuleNotFoundError" in repr(answer):
                self._refuse(address, f"it lacks fxlab {self.version}: {answer}")
            # A worker that cannot be reached is most likely ending. If it is not, the next update finds it again.
            elif isinstance(answer, Exception) and not isinstance(answer, OSError):
                self._refuse(address, str(answer))
        return {address: answer for address, answer in answers.items() if not isinstance(answer, Exception)}

    def _refuse(self, address: str, reason: str) -> None:
        self.refused.add(address)
        name = self.present[address]["name"]
        self.notify(f"the worker {address if name == address else f'{name} at {address}'} is refused: {reason}")
