"""Who works in a Dask cluster, and with which versions."""

import time
from collections.abc import Callable
from typing import Any

POLL_SECONDS = 1.0

# Dask reports its own and Python's. A difference in these changes results, or breaks what is sent.
_OWN_PACKAGES = ("evrp_cli", "numba", "numpy", "pydantic")
_COMPARED = ("python", "dask", "distributed", *_OWN_PACKAGES)


class WorkerWatch:
    """Tells the user when no worker is there, and names each mismatch of versions once."""

    def __init__(self, client: Any, address: str, say: Callable[[str], None]) -> None:
        self._client, self._address, self._say = client, address, say
        self._threads: int | None = None
        self._next_look = 0.0
        self._seen: set[str] = set()
        self._mismatches: set[tuple[str, str]] = set()

    def threads(self) -> int:
        if time.monotonic() >= self._next_look:
            self._look()
            self._next_look = time.monotonic() + POLL_SECONDS
        return self._threads or 0

    def _look(self) -> None:
        workers = self._client.nthreads()
        if workers.keys() - self._seen or self._threads is None:
            self._seen |= workers.keys()
            self._compare_versions()
        if not workers and self._threads is None:
            self._say(f"Waiting for workers to join {self._address}.")
        elif not workers and self._threads:
            self._say(
                f"No worker is left at {self._address}. Waiting for new ones; "
                "the finished runs are stored, so Ctrl-C loses nothing."
            )
        self._threads = sum(workers.values())

    def _compare_versions(self) -> None:
        found = self._client.get_versions(packages=list(_OWN_PACKAGES))
        ours = found["client"]["packages"]
        others = {"the scheduler": found["scheduler"]} | {
            f"worker {n}": v for n, v in found["workers"].items()
        }
        for who, report in others.items():
            theirs = report.get("packages", {}) if isinstance(report, dict) else {}  # a dying worker has none
            for package in _COMPARED if theirs else ():
                version, own = (side.get(package) or "none" for side in (theirs, ours))
                if version != own and (package, version) not in self._mismatches:
                    self._mismatches.add((package, version))
                    self._say(
                        f"Version mismatch: {who} has {package} {version}, and this command has "
                        f"{own}. Install the same everywhere."
                    )
