"""A map extract as a file: whether OSRM can be given it, and a hash of its content."""

import hashlib
import stat
from functools import lru_cache
from pathlib import Path

from evrp_cli.formats.files.text import reading_errors
from evrp_cli.model.errors import InputError

# OSRM goes by the name, not by the content.
_SUFFIXES = (".osm.pbf", ".osm", ".osm.bz2", ".osm.gz", ".pbf")


def extract_digest(path: Path) -> str:
    with reading_errors(path):
        status = path.stat()
        if not stat.S_ISREG(status.st_mode) or not path.name.endswith(_SUFFIXES):
            raise InputError(
                f"{path}: expected an OpenStreetMap extract, which is a file whose name ends in "
                f"{', '.join(_SUFFIXES[:3])} or {_SUFFIXES[3]}"
            )
        return _digest(path.resolve(), status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=64)
def _digest(path: Path, *stamp: int) -> str:
    """Each day of a study may name the same large file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
