"""Every call of OSRM's library. Positions are rows of lon and lat."""

from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from evrp_cli.formats.extracts.preparation import GRAPH_NAME
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Floats

# In one request. It bounds the memory of the reply, and the wait after Ctrl-C.
_MOST_LEGS = 1_000_000


class Router(NamedTuple):
    """It holds only names, so an instance that has one can be sent to a worker."""

    extract: Path
    graph: Path

    def snap(self, positions: Floats) -> tuple[Floats, Floats]:
        """Where each position meets the road, and how many km away that is."""
        reply = self._ask("Table", _with_a_pair(positions), sources=[0])
        waypoints = list(reply["destinations"])[: len(positions)]
        kerbs = np.array([list(waypoint["location"]) for waypoint in waypoints], dtype=float)
        return kerbs, np.array([waypoint["distance"] for waypoint in waypoints], dtype=float) / 1000

    def table(self, positions: Floats) -> tuple[Floats, Floats]:
        """Metres and seconds from each position to each, infinite with no route."""
        size, asked = len(positions), _with_a_pair(positions)
        matrices, step = np.empty((2, size, size)), max(1, _MOST_LEGS // size)
        for first in range(0, size, step):
            rows = range(first, min(first + step, size))
            reply = self._ask("Table", asked, sources=list(rows), annotations=["distance", "duration"])
            for matrix, member in zip(matrices, ("distances", "durations"), strict=True):
                for origin, row in zip(rows, reply[member], strict=True):
                    matrix[origin] = np.array(list(row)[:size], dtype=float)  # null becomes NaN
        matrices[:, np.isnan(matrices).any(axis=0)] = np.inf
        matrices[:, range(size), range(size)] = 0
        return matrices[0], matrices[1]

    def line(self, ends: Floats) -> Floats | None:
        """The bends of the road between two positions. None: there is no route."""
        reply = self._ask("Route", ends, geometries="geojson", overview="full")
        if reply is None:
            return None
        return np.array([list(point) for point in reply["routes"][0]["geometry"]["coordinates"]], dtype=float)

    def _ask(self, service: str, positions: Floats, **options: Any) -> Any:
        try:
            import osrm

            request = getattr(osrm, f"{service}Parameters")(
                coordinates=list(map(tuple, positions.tolist())), generate_hints=False, **options
            )
            return getattr(_engine(self.graph), service)(request)
        except ImportError as error:
            raise InputError(
                f"{self.extract}: osrm-bindings does not load ({error}); install it again"
            ) from None
        except RuntimeError as error:  # its text opens with the status, for every status but Ok
            if service == "Route" and str(error).startswith("NoRoute"):
                return None
            if str(error).startswith("NoSegment"):
                raise InputError(
                    f"{self.extract}: the extract has no road on which a route can start"
                ) from None
            raise InputError(
                f"{self.extract}: OSRM failed ({error}); delete {self.graph} to prepare the extract again"
            ) from None


def close_graphs() -> None:
    """An open graph keeps its old files when they are replaced."""
    _engine.cache_clear()


@lru_cache(maxsize=2)
def _engine(graph: Path) -> Any:
    import osrm

    return osrm.OSRM(storage_config=str(graph / GRAPH_NAME), algorithm="CH", use_shared_memory=False)


def _with_a_pair(positions: Floats) -> Floats:
    """OSRM refuses a table of one position, which a day with no customer has."""
    return positions if len(positions) > 1 else positions.repeat(2, axis=0)
