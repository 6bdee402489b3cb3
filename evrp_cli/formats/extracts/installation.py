"""Where the optional package osrm-bindings keeps its programs and profiles."""

import sys
from importlib import metadata, util
from pathlib import Path
from typing import NamedTuple

from evrp_cli.model.errors import InputError

_FIRST_PYTHON_WITH_WHEELS = 3, 12
_INSTALL = """run pip install ".[roads]" in evrp's source folder"""


class Installation(NamedTuple):
    version: str
    folder: Path

    @property
    def profiles(self) -> Path:
        return self.folder / "share" / "profiles"

    def program(self, name: str) -> Path:
        """`python -m osrm` would leave the program running when it is stopped itself."""
        return self.folder / "bin" / f"osrm-{name}"


def find_osrm(place: str) -> Installation:
    try:
        version = metadata.version("osrm-bindings")
    except metadata.PackageNotFoundError:
        if sys.version_info < _FIRST_PYTHON_WITH_WHEELS:
            raise InputError(
                f"{place}: travel.osm needs Python 3.12 or later, and this is {sys.version_info[0]}."
                f"{sys.version_info[1]}; with a later Python, {_INSTALL}. On this one, a saved OSRM "
                "response can serve as travel.distance_matrix and travel.time_matrix"
            ) from None
        raise InputError(f"{place}: travel.osm needs the package osrm-bindings; {_INSTALL}") from None
    spec = util.find_spec("osrm")
    found = Installation(version, Path(spec.origin).parent) if spec and spec.origin else None
    if found is None or not (found.profiles / "car.lua").is_file():
        raise InputError(
            f"{place}: travel.osm needs osrm-bindings, but it is incomplete or another module named osrm "
            "hides it; remove that module, and install osrm-bindings again"
        )
    return found
