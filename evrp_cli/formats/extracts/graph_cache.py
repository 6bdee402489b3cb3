"""Road graphs in the cache, each named by its extract's content. A graph is there whole or not at all."""

import hashlib
import json
import os
import shutil
import uuid
import zlib
from pathlib import Path

from evrp_cli.formats.extracts.extract_file import extract_digest
from evrp_cli.formats.extracts.extract_keys import VehicleSize
from evrp_cli.formats.extracts.installation import find_osrm
from evrp_cli.formats.extracts.preparation import (
    GRAPH_NAME,
    SMALLEST_ROAD_NETWORK,
    prepare,
    profile_text,
    progress,
)
from evrp_cli.formats.extracts.router import close_graphs
from evrp_cli.model.errors import InputError

_SEAL_NAME = "checksums.json"
_BLOCK_BYTES = 1 << 20

# The files as they were when this process last found them whole.
_checked: dict[Path, list[tuple[str, int, int]]] = {}


def road_graph(extract: Path, size: VehicleSize, place: str) -> Path:
    """The folder of the extract's graph, which is prepared unless the cache has it."""
    osrm = find_osrm(place)
    recipe = extract_digest(extract), osrm.version, profile_text(size), SMALLEST_ROAD_NETWORK
    folder = _cache_folder() / hashlib.sha256(repr(recipe).encode()).hexdigest()[:32]
    if _is_whole(folder):
        return folder
    from filelock import FileLock, Timeout

    lock = FileLock(folder.with_suffix(".lock"))
    # An OSRM that outlived a killed evrp may still be writing, so no name is used twice.
    unfinished = folder.with_suffix(f".{uuid.uuid4().hex}.part")
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            progress.info("Waiting for another evrp, which is preparing %s.", extract)
            lock.acquire()
        if not _is_whole(folder):
            close_graphs()
            for leftover in (folder, *folder.parent.glob(f"{folder.name}.*.part")):
                shutil.rmtree(leftover, ignore_errors=True)
            unfinished.mkdir()
            prepare(extract, size, osrm, unfinished)
            (unfinished / _SEAL_NAME).write_text(json.dumps(_checksums(unfinished)))
            unfinished.rename(folder)
            progress.info("The prepared roads are kept in %s.", folder)
    except OSError as error:
        raise InputError(
            f"{extract}: cannot be prepared: {error.filename or folder.parent}: {error.strerror}; "
            "EVRP_CACHE_DIR can name another folder for the cache"
        ) from None
    finally:
        shutil.rmtree(unfinished, ignore_errors=True)
        lock.release()
    return folder


def _cache_folder() -> Path:
    """Beside the compiled search."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    ours = os.environ.get("EVRP_CACHE_DIR") or Path(user_cache, "evrp")
    return Path(os.path.expanduser(ours), "roads").absolute()


def _is_whole(folder: Path) -> bool:
    """OSRM runs in this process and trusts its files, so a damaged one could crash it or give wrong roads."""
    try:
        stamps = sorted(
            (file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in folder.iterdir()
        )
        if _checked.get(folder) != stamps:
            if json.loads((folder / _SEAL_NAME).read_bytes()) != _checksums(folder):
                return False
            _checked[folder] = stamps
    except (OSError, ValueError):
        return False
    return True


def _checksums(folder: Path) -> dict[str, int]:
    sums = {}
    for path in folder.glob(f"{GRAPH_NAME}.*"):
        checksum = 0
        with path.open("rb") as file:
            while block := file.read(_BLOCK_BYTES):
                checksum = zlib.crc32(block, checksum)
        sums[path.name] = checksum
    return sums
