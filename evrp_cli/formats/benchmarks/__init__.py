"""The field's benchmark formats. Each reader returns the keys of an ordinary instance file."""

import re
from collections.abc import Callable
from typing import Any

from evrp_cli.formats.benchmarks.schneider import read_schneider
from evrp_cli.formats.benchmarks.solomon import read_solomon
from evrp_cli.formats.benchmarks.vrp_rep import read_vrp_rep
from evrp_cli.formats.benchmarks.vrplib import read_vrplib

Reader = Callable[[str, str], dict[str, Any]]

_SIGNS: tuple[tuple[str, Reader], ...] = (
    (r"(?s)\A\s*(?=<[?!\w]).{0,5000}?<(\w+:)?instance\b", read_vrp_rep),
    (r"(?i)\A\s*StringID\s+Type\s", read_schneider),
    (r"(?im)^[ \t]*VEHICLE\s+NUMBER\s+CAPACITY[ \t]*$", read_solomon),
    (r"(?im)^[ \t]*(NODE_COORD|EDGE_WEIGHT|DEMAND)_SECTION[ \t:]*$", read_vrplib),
)


def benchmark_reader(text: str) -> Reader | None:
    """The reader for this text, which takes the text and the file's name; None if it is no benchmark."""
    return next((reader for sign, reader in _SIGNS if re.search(sign, text)), None)
