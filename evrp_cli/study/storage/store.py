"""Finished runs and proofs as JSON files, one to each, named by what was solved.

Equal names mean equal work, and each file appears whole, so any number of sweeps may share a store.
"""

import json
import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from evrp_cli.formats.files.writing import replacing
from evrp_cli.formats.snapshot import network_from_json, network_to_json
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Network
from evrp_cli.search.proof import Proof
from evrp_cli.study.running.replicate import Run
from evrp_cli.study.running.search_spec import Search
from evrp_cli.study.storage.folder import is_unused, starts_with, write_json

FORMAT = 1
MARKER = "store.json"
STORE_NAME = "store"  # of its folder, inside a study's

log = logging.getLogger("evrp")
_RUN = TypeAdapter(Run)
_PROOF = TypeAdapter(Proof)


class RunStore:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        if not is_unused(folder) and not _is_empty(folder / MARKER):
            self._require_known_format()

    def create(self) -> None:
        if not (self.folder / MARKER).exists() or _is_empty(self.folder / MARKER):
            self.folder.mkdir(parents=True, exist_ok=True)
            write_json(self.folder / MARKER, {"evrp": "store", "format": FORMAT}, durable=True)

    def save(self, search: Search, run: Run) -> None:
        path = self._run_path(search, run.seed)
        path.parent.mkdir(parents=True, exist_ok=True)
        # Not waiting for the disk: a file that a power cut leaves damaged is merely run again.
        with replacing(path) as file:
            file.write(_RUN.dump_json(run, exclude={"costed", "front"}).decode())

    def runs(self, search: Search) -> Iterator[Run]:
        """The stored runs, failed ones included, in order of seed."""
        for seed in search.seeds:
            path = self._run_path(search, seed)
            try:
                run = _RUN.validate_json(path.read_bytes())
            except FileNotFoundError:
                continue
            except ValidationError:
                run = None
            if run is not None and run.seed == seed:
                yield run
            else:
                log.warning("%s is damaged and counts as not run", path)

    def missing_seeds(self, search: Search) -> list[int]:
        """The seeds with no stored run, or with one that failed."""
        done = {run.seed for run in self.runs(search) if run.error is None}
        return [seed for seed in search.seeds if seed not in done]

    def save_proof(self, search: Search, proof: Proof) -> None:
        path = self._proof_path(search)
        path.parent.mkdir(exist_ok=True)
        with replacing(path) as file:
            file.write(_PROOF.dump_json(proof).decode())

    def proof(self, search: Search) -> Proof | None:
        path = self._proof_path(search)
        try:
            proof = _PROOF.validate_json(content := path.read_bytes())
            if proof.allowed_seconds or proof.error:  # which an empty object lacks
                return proof if "is_scaled" in json.loads(content) else replace(proof, is_scaled=False)
        except FileNotFoundError:
            return None
        except ValidationError:
            pass
        log.warning("%s is damaged and counts as not run", path)
        return None

    def save_network(self, network: Network) -> None:
        try:
            self.load_network(network.digest)
        except InputError:
            path = self._network_path(network.digest)
            path.parent.mkdir(exist_ok=True)
            write_json(path, network_to_json(network), durable=True)

    def load_network(self, digest: str) -> Network:
        path = self._network_path(digest)
        try:
            network = network_from_json(json.loads(path.read_bytes()))
            if network.digest == digest:
                return network
        except (FileNotFoundError, ValueError, LookupError, TypeError):
            pass
        raise InputError(f"{path} is missing or damaged; run the sweep again to restore it")

    def _run_path(self, search: Search, seed: int) -> Path:
        return self.folder / "runs" / search.key / f"{seed}.json"

    def _proof_path(self, search: Search) -> Path:
        return self.folder / "proofs" / f"{search.key}.json"

    def _network_path(self, digest: str) -> Path:
        return self.folder / "networks" / f"{digest}.json"

    def _require_known_format(self) -> None:
        try:
            found = json.loads((self.folder / MARKER).read_bytes())["format"]
        except (FileNotFoundError, ValueError, LookupError, TypeError):
            raise InputError(
                f"{self.folder}: this is not a store of runs, since {MARKER} is missing or damaged; "
                "choose another folder"
            ) from None
        require_format(self.folder, found)


def is_store(folder: Path) -> bool:
    return starts_with(folder / MARKER, '{"evrp": "store"')


def _is_empty(path: Path) -> bool:
    """As a crash or a full disk can leave a file."""
    return path.is_file() and path.stat().st_size == 0


def require_format(place: Path, found: object) -> None:
    if found != FORMAT:
        raise InputError(
            f"{place}: written in format {found}, and this version of evrp reads format {FORMAT}; "
            "use the version that wrote it, or choose another folder"
        )
