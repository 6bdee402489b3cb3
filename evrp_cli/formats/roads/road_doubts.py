"""Warnings about distances and times that no road could have, each with the key that would cure it."""

import logging
import math
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from evrp_cli.formats.reading import MatrixRead, Reading
from evrp_cli.formats.roads.labels import PER_UNIT, UNITS_OF
from evrp_cli.formats.roads.matrix_file import BY_OSRM, DURATIONS, EXTRACT, UNLABELLED
from evrp_cli.formats.sites.mapping import SiteMapping
from evrp_cli.formats.sites.units import looks_like_metres
from evrp_cli.model.errors import some
from evrp_cli.model.network import Floats, Network, Travel

log = logging.getLogger("evrp")

_SAMPLED_SITES = 60
_PLAUSIBLE_KMH, _USUAL_KMH = (2, 200), 35
_LIKELY_KMH = (5, 130)  # what another unit must give to be suggested
_MOST_DETOUR, _LIKELY_DETOUR, _USUAL_DETOUR = 5, 3, 1.3
_LONGEST_LEG_H, _NO_LEG_H = 10, 100
# Near sites prove nothing: a router starts at the kerb, and a one-way street leads round the block.
_KERB_KM, _BLOCK_KM = 0.1, 1
_MAP_ERROR = 0.02
_NOTABLE_SHARE = 0.1
_WORDS = {"m": "metres", "mi": "miles", "ft": "feet", "h": "hours", "min": "minutes", "s": "seconds"}


class _Doubt(NamedTuple):
    finding: str
    cure: str


class RoadDoubts:
    """Checks the variants of one instance file, and names each cure once however many days need it."""

    def __init__(self, place: str) -> None:
        self._place = place
        self._checked: set[Any] = set()
        self._cures: set[str] = set()

    def check(self, network: Network, travel: Travel, reading: Reading | None, mapping: SiteMapping) -> None:
        """A benchmark has no reading, and its numbers are no road's."""
        key = network, travel.speed_kmh, travel.detour_factor
        if reading is None or key in self._checked or (travel.speed_kmh is None and network.time_h is None):
            return
        self._checked.add(key)
        if network.distance_km is not None and all(read.quantity != "distance" for read in reading.matrices):
            return  # the distances of a benchmark file that gives the sites alone
        has_unit = "x" in mapping.columns and mapping.columns["x"].unit is not None
        for finding, cure in _Sample(network, travel, reading).doubts(has_unit):
            if cure not in self._cures:
                self._cures.add(cure)
                log.warning("%s: %s; %s", self._place, finding, cure)


class _Sample:
    """The legs from every site to some of the others."""

    def __init__(self, network: Network, travel: Travel, reading: Reading) -> None:
        size = len(network.sites)
        self.network, self.speed_kmh = network, travel.speed_kmh
        self.pairs = np.arange(size)[:, None], np.arange(0, size, size // _SAMPLED_SITES + 1)
        self.km, self.hours = network.legs(travel.model_copy(update={"rounding": "none"}), *self.pairs)
        self.is_leg = np.isfinite(self.km) & (self.pairs[0] != self.pairs[1])
        read = {matrix.quantity: matrix for matrix in reading.matrices}
        self.distance, self.time = read.get("distance"), read.get("time")
        # Set once the straight lines have shown the unit of the distances.
        self.distance_unit: str | None = None

    def doubts(self, x_has_unit: bool) -> Iterator[_Doubt]:
        if not self.is_leg.any():
            return
        network = self.network
        if self.distance and network.coordinates is not None:
            yield from self._detours(self.distance)
        if self.time is None and not _PLAUSIBLE_KMH[0] <= (self.speed_kmh or 0) <= _PLAUSIBLE_KMH[1]:
            yield _Doubt(f"the speed is {self.speed_kmh:g} km/h", "give travel.speed_kmh in km/h, such as 40")
        elif self.distance or network.geographic or x_has_unit or not looks_like_metres(network.coordinates):
            yield from self._times()  # positions that look like metres have a warning of their own

    def _straight_km(self, network: Network) -> Floats:
        return Network(network.sites).legs(Travel(speed_kmh=1), *self.pairs).km

    def _too_short(self, straight: Floats, factor: float = 1) -> Any:
        assert self.distance is not None
        slack = _rounding(self.km[self.is_leg] * PER_UNIT[self.distance.unit]) / PER_UNIT[self.distance.unit]
        return self.is_leg & ((self.km + slack) * factor + _KERB_KM < straight * (1 - _MAP_ERROR))

    def _fits(self, straight: Floats, factor: float = 1) -> float | None:
        """How far the detour is from the usual one, if roads of `factor` times the length could be true."""
        detour = _typical(self.km * factor, straight, self.is_leg)
        is_short = self._too_short(straight, factor).sum() > _NOTABLE_SHARE / 2 * self.is_leg.sum()
        return (
            None if is_short or not 0.9 <= detour <= _LIKELY_DETOUR else abs(math.log(detour / _USUAL_DETOUR))
        )

    def _detours(self, read: MatrixRead) -> Iterator[_Doubt]:
        straight = self._straight_km(self.network)
        short, detour = self._too_short(straight), _typical(self.km, straight, self.is_leg)
        # A site may lie some way off its road, so a few short legs count only if they are much too short.
        is_common = short.sum() > _NOTABLE_SHARE * self.is_leg.sum()
        if _typical(self.km - _BLOCK_KM, straight, self.is_leg) > _MOST_DETOUR:
            cures = self._general_cures(read, straight)
            finding, last = f"roads are {_figure(detour)} times the straight line", _last_resort(read, cures)
        elif is_common or (short := short & (self.km + _BLOCK_KM < 0.8 * straight)).any():
            at = np.unravel_index(np.argmax(np.where(short, straight - self.km, 0)), short.shape)
            ends = [self.network.sites[number].id for number in (at[0], self.pairs[1][at[1]])]
            finding = (
                f"roads are shorter than the straight line, such as that from {ends[0]} to {ends[1]} with "
                f"{_figure(self.km[at])} km against {_figure(straight[at])} km"
            )
            cures = self._general_cures(read, straight) if is_common else []
            suspects = self._sites_where(short)
            if not is_common or 0 < len(suspects) <= len(short) / 2:
                last = f"check the position of site {some(suspects or ends)}, and its legs in {read.file}"
            else:
                last = _last_resort(read, cures)
        else:
            return
        yield _Doubt(finding, "; otherwise ".join(filter(None, ["; ".join(cures), last])))

    def _sites_where(self, flags: Any) -> list[str]:
        """Those for most of whose legs the flag is set."""
        mostly = (flags & self.is_leg).sum(axis=1) > self.is_leg.sum(axis=1) / 2
        return [self.network.sites[number].id for number in np.flatnonzero(mostly)]

    def _general_cures(self, read: MatrixRead, straight: Floats) -> list[str]:
        """The other readings of the matrix or of all positions under which the roads could be true."""
        cures, sites = [], self.network.sites
        misfits = {unit: self._fits(straight, _factor(read, unit)) for unit in _other_units(read)}
        if fitting := {unit: misfit for unit, misfit in misfits.items() if misfit is not None}:
            self.distance_unit = min(fitting, key=fitting.__getitem__)
            cures.append(_unit_cure(read, self.distance_unit))
        if self.network.geographic:
            swapped = Network(tuple(site._replace(lat=site.lon, lon=site.lat) for site in sites))
            if self._fits(self._straight_km(swapped)) is not None:
                cures.append("if lat and lon are swapped, exchange their headings")
        elif self._fits(straight / 1000) is not None:
            cures.append("if x and y are in metres, write columns: {x: {unit: m}, y: {unit: m}}")
        elif any(
            self._fits(self._straight_km(Network(tuple(as_degrees)))) is not None
            for as_degrees in (
                [site._replace(lon=site.x, lat=site.y) for site in sites],
                [site._replace(lon=site.y, lat=site.x) for site in sites],
            )
            if all(abs(site.lat or 0) <= 90 for site in as_degrees)
        ):
            cures.append("if x and y are degrees, name them lon and lat")
        return cures

    def _times(self) -> Iterator[_Doubt]:
        # What a wrong unit of distance explains has been said already.
        factor = _factor(self.distance, self.distance_unit)
        km, hours = self.km * factor, self.hours * (1 if self.time else factor)
        leg, speed = float(np.median(hours[self.is_leg])), _typical(km, hours, self.is_leg)
        far = self._sites_where(hours >= _LONGEST_LEG_H)
        findings = []
        if leg >= _LONGEST_LEG_H and len(far) > len(hours) / 2:
            findings.append(f"a typical leg takes {_figure(leg)} h")
        if speed < _PLAUSIBLE_KMH[0] or speed > _PLAUSIBLE_KMH[1]:
            findings.append(f"the typical speed is {_figure(speed)} km/h")
        if findings:
            yield _Doubt(" and ".join(findings), self._time_cure(leg, speed))
        elif far:
            read = self.time or self.distance
            cure = f"check its row in {read.file}; write inf for no road" if read else "check its position"
            yield _Doubt(f"most legs from site {some(far)} take over {_LONGEST_LEG_H} h", cure)
        elif (read := self.time or self.distance) and (longest := hours[self.is_leg].max()) >= _NO_LEG_H:
            cure = f"if a large number in {read.file} stands for no road, write inf instead"
            yield _Doubt(f"a leg takes {_figure(longest)} h", cure)

    def _time_cure(self, leg: float, speed: float) -> str:
        distance, time = self.distance, self.time
        # Without straight lines, a speed cannot tell km from miles, nor metres from feet.
        is_open = self.network.coordinates is None
        lengths = [unit for unit in _other_units(distance) if is_open and unit in ("km", "m")]
        options = []
        for length, duration in product([None, *lengths], [None, *_other_units(time)]):
            longer = _factor(distance, length)
            slower = _factor(time, duration) if time else longer
            kmh = speed * longer / slower
            changed = [(read, unit) for read, unit in ((distance, length), (time, duration)) if read and unit]
            if changed and leg * slower < _LONGEST_LEG_H and _LIKELY_KMH[0] <= kmh <= _LIKELY_KMH[1]:
                overruled = sum(read.unit_source != "assumed" for read, _ in changed)
                options.append((overruled, abs(math.log(kmh / _USUAL_KMH)), changed))
        if options:
            return "; ".join(_unit_cure(read, unit) for read, unit in min(options)[2])
        checks = [
            f"travel.{read.quantity}_unit ({read.file} is read in {read.unit})"
            for read in (distance, time)
            if read and read.layout not in BY_OSRM
        ]
        checks += ["travel.time_factor"] if time and time.layout == EXTRACT else []
        checks += [] if time else [f"travel.speed_kmh ({self.speed_kmh:g})"]
        if not distance:
            metres = " (for metres, write columns: {x: {unit: m}, y: {unit: m}})"
            checks.append("the positions" + metres * (not self.network.geographic))
        return f"check {' and '.join(checks or ['the request to OSRM'])}"


def _last_resort(read: MatrixRead, cures: list[str]) -> str:
    checks = ["the positions", *["the order of the rows (travel.matrix_order)"] * (read.layout == UNLABELLED)]
    if not cures and read.layout not in BY_OSRM:
        checks.append(f"travel.distance_unit ({read.file} is read in {read.unit})")
    return f"check {' and '.join(checks)}"


def _other_units(read: MatrixRead | None) -> list[str]:
    if read is None or read.layout in BY_OSRM or read.unit_source == DURATIONS:
        return []
    return [unit for units in UNITS_OF.values() if read.unit in units for unit in units if unit != read.unit]


def _factor(read: MatrixRead | None, unit: str | None) -> float:
    """What the values would be multiplied by if the matrix were in this unit."""
    return PER_UNIT[read.unit] / PER_UNIT[unit] if read and unit else 1


def _unit_cure(read: MatrixRead, unit: str) -> str:
    key = f"travel.{read.quantity}_unit"
    is_stated = read.unit_source != "assumed" and key not in read.unit_source
    removal = f"take {read.unit} out of its headings and " * is_stated
    return f"if {read.file} is in {_WORDS.get(unit, unit)}, {removal}write {key}: {unit}"


def _rounding(values: Floats) -> float:
    """The most that values like these have lost by being rounded to their last digit."""
    steps = (
        step for step in (1, 0.1) if np.allclose(values / step, np.round(values / step), rtol=0, atol=1e-6)
    )
    return next(steps, 0) / 2


def _typical(above: Floats, below: Floats, usable: Any) -> float:
    """The median ratio; NaN, which is beyond no limit, if there is none."""
    usable = usable & (below > 0)
    return float(np.median(above[usable] / below[usable])) if usable.any() else math.nan


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
