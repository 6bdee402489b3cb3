"""Write files safely: whole or not at all, one writer to a folder, and never over someone else's."""

import json
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from evrp_cli.formats.files.writing import UNFINISHED_PREFIX, replacing
from evrp_cli.model.errors import InputError

LOCK_NAME = ".evrp-lock"
# What file managers leave in a folder that was only looked at.
LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")


def write_json(path: Path, document: object, indent: int | None = None, durable: bool = False) -> None:
    with replacing(path, durable) as file:
        file.write(json.dumps(document, indent=indent, default=str) + "\n")


def is_unused(folder: Path) -> bool:
    """Whether the folder is absent, or holds nothing that anyone would miss."""
    if not folder.exists():
        return True
    if not folder.is_dir():
        raise InputError(f"{folder}: this is a file; expected a folder to write to")
    names = (entry.name for entry in folder.iterdir())
    return all(name in (LOCK_NAME, *LITTER) or name.startswith(UNFINISHED_PREFIX) for name in names)


def starts_with(path: Path, opening: str) -> bool:
    """Whether a file opens with this text, white space aside. That is how we know our own files."""
    try:
        with path.open("rb") as file:
            return b"".join(file.read(4096).split()).startswith("".join(opening.split()).encode())
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        return False


def prepare_output(folder: Path, patterns: Iterable[str], marker: str, opening: str) -> None:
    """Make sure, before any solving, that files with these names can be written and are nobody else's.

    They are ours if the file `marker` starts with `opening`, as an earlier run of the command leaves it.
    """
    if not is_unused(folder) and not starts_with(folder / marker, opening):
        for taken in (path for pattern in patterns for path in folder.glob(pattern)):
            raise InputError(
                f"{taken} is not from this command and would be overwritten; choose another --out"
            )
    folder.mkdir(parents=True, exist_ok=True)
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"{folder}: no permission to write here; choose another --out")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder. The operating system lets go of it if the process is killed."""
    from filelock import FileLock, Timeout

    folder.mkdir(parents=True, exist_ok=True)
    _require_locks(folder)
    lock = FileLock(folder / LOCK_NAME)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"{folder}: another evrp command is writing here; wait for it to end, or choose another --out"
        ) from None
    try:
        for inner in ("", "plans/", "figures/", "tables/"):
            for leftover in folder.glob(f"{inner}{UNFINISHED_PREFIX}*"):
                leftover.unlink()
        yield
    finally:
        lock.release()


def _require_locks(folder: Path) -> None:
    """Without them, filelock reports another writer, or leaves a marker that outlives a killed sweep."""
    if sys.platform == "win32":
        return
    import fcntl

    with tempfile.TemporaryFile(dir=folder, prefix=UNFINISHED_PREFIX) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            raise InputError(
                f"{folder}: this file system has no file locks ({error.strerror}), which keep two commands "
                "from writing at once; choose an --out on a local disk, or have it mounted with flock"
            ) from None
