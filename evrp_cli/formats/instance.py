"""Instance files, YAML or benchmark, and the variants that overrides make of them."""

import logging
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from evrp_cli.formats.benchmarks import benchmark_reader
from evrp_cli.formats.benchmarks.sites_alone import TABLE_SUFFIXES
from evrp_cli.formats.benchmarks.unread_formats import refuse_vroom
from evrp_cli.formats.benchmarks.vrp_rep import read_vrp_rep
from evrp_cli.formats.benchmarks.vrplib import read_vrplib, refuse_unknown_dialect, sign_of_unrounded_legs
from evrp_cli.formats.files.clock import with_clock_hours
from evrp_cli.formats.files.file_names import as_text
from evrp_cli.formats.files.limits import MAX_TABLE_BYTES, MAX_YAML_BYTES
from evrp_cli.formats.files.text import read_text, require_size
from evrp_cli.formats.files.yaml_file import parse_yaml
from evrp_cli.formats.instance_document import InstanceDocument
from evrp_cli.formats.network_files import NetworkFiles
from evrp_cli.formats.plans.driven_routes import with_driven_routes
from evrp_cli.formats.series.night_files import NightFiles
from evrp_cli.formats.settings.overrides import with_override
from evrp_cli.formats.settings.unit_slips import unit_slips
from evrp_cli.formats.settings.validation import validate
from evrp_cli.model.errors import InputError, some
from evrp_cli.model.instance import Instance, InstanceSettings
from evrp_cli.model.network import Travel
from evrp_cli.model.vehicles import ElectricVehicle

log = logging.getLogger("evrp")

_SETTINGS = tuple(InstanceSettings.model_fields)
_TRAVEL = tuple(Travel.model_fields)


class InstanceFile:
    """A file that is read once and resolved many times. Variants with the same sites share one network."""

    def __init__(self, path: Path | str | Mapping[str, Any]) -> None:
        """A mapping stands for a YAML file in the working folder."""
        if isinstance(path, Mapping):
            self.path, text, reader = Path("instance"), "", None
            self._document = _without_empty_sections(with_clock_hours("", dict(path)))
        else:
            self.path = Path(path)
            text = _read_instance_text(self.path)
            reader = benchmark_reader(text)
            found = reader(text, str(self.path)) if reader else _yaml_document(text, self.path)
            self._document = {"name": as_text(self.path.stem)} | found
        self._roster = self._document.pop("roster", ()) if reader else ()
        # The published results on these instances leave out what every plan spends on service.
        self.scores_service = reader is not read_vrp_rep
        is_rounded = reader is read_vrplib and self._document["travel"]["rounding"] == "nearest"
        self._unrounded_sign = sign_of_unrounded_legs(text, self._document["sites"]) if is_rounded else None
        self._files = NetworkFiles(self.path)
        self._series = NightFiles(self._files.path_of)
        self._warned: set[str] = set()

    def doubts_rounding(self, overrides: Mapping[str, Any] | None) -> bool:
        """Whether the format's rounding applies although the file's content speaks against it."""
        return self._unrounded_sign is not None and not {"travel", "travel.rounding"} & {*(overrides or ())}

    def resolve(self, overrides: Mapping[str, Any] | None = None) -> Instance:
        """The instance with each dotted path set to its value; None unsets a key."""
        with _each_warning_once(self._warned):
            instance = self._variant(overrides)
            for warning in (*_idle_settings(instance), *(unit_slips(instance) if instance.reading else ())):
                log.warning("%s: %s", self.path, warning)
            if self.doubts_rounding(overrides):
                log.warning(
                    "%s: each leg is rounded to a whole number, as EUC_2D says, but %s, which suggests "
                    "unrounded legs; settle it with --set travel.rounding=none or =nearest",
                    *(self.path, self._unrounded_sign),
                )
        return instance

    def pass_over(self, headings: Iterable[str]) -> None:
        """Give no warning of these columns where they are not read, since some variant maps them."""
        given = self._document.get("ignore_columns") or []
        if more := list(headings):
            self._document["ignore_columns"] = [*(given if isinstance(given, list) else [given]), *more]

    @property
    def names_a_day(self) -> bool:
        return self._document.get("day") is not None

    def days(self, overrides: Mapping[str, Any] | None = None) -> list[str]:
        """The values of the site table's day column, if it has one."""
        with _each_warning_once(self._warned):
            return self._files.days(self._changed(overrides)[0])

    def day_named(self, name: str, overrides: Mapping[str, Any] | None = None) -> str | None:
        """The one of those days that the name means, however it is spelled."""
        with _each_warning_once(self._warned):
            table = self._files.table(self._changed(overrides)[0])
        return table.day_named(name) if table else None

    def _changed(self, overrides: Mapping[str, Any] | None) -> tuple[InstanceDocument, dict[str, Any], str]:
        """The document, the changes left to make to its sites, and its name in messages."""
        data, site_changes = self._ready_for(overrides or {}), {}
        for path, value in (overrides or {}).items():
            if path.startswith("sites."):
                site_changes[path] = value
            else:
                data = with_override(InstanceDocument, data, path, value)
        place = f"{self.path} (with {', '.join(overrides)} set)" if overrides else str(self.path)
        return validate(InstanceDocument, data, place), site_changes, place

    def _ready_for(self, overrides: Mapping[str, Any]) -> dict[str, Any]:
        """The document without the sites that the overrides replace, and with the vehicle types they add."""
        data = dict(self._document)
        given = {path for path, value in overrides.items() if value is not None}
        has_own_sites = isinstance(data.get("sites"), str | list) and "generate" not in data
        if "sites" in given:
            data.pop("generate", None)
        elif has_own_sites and any(path.partition(".")[0] == "generate" for path in given):
            if "sites" not in overrides:
                log.warning("%s: generate replaces its sites; also set sites=null to say so", self.path)
            del data["sites"]
        # A whole type may come key by key, as nested keys under `set` do.
        for found in filter(None, map(re.compile(r"vehicles\.(.+)\.drive").fullmatch, overrides)):
            if found[0] in given and isinstance(types := data.get("vehicles"), dict):
                data["vehicles"] = types | {found[1]: types.get(found[1], {})}
        return data

    def _variant(self, overrides: Mapping[str, Any] | None) -> Instance:
        document, site_changes, place = self._changed(overrides)
        settings = {key: getattr(document, key) for key in _SETTINGS}
        settings["travel"] = {key: getattr(document.travel, key) for key in _TRAVEL}
        if document.overnight:
            how = document.timezone, document.encoding, document.currency
            settings["overnight"] = self._series.resolved(document.overnight, place, *how)
        network = self._files.network(document, site_changes)
        reading = self._files.reading(network)
        instance = validate(
            Instance, settings | {"network": network, "roster": self._roster, "reading": reading}, place
        )
        given = {"columns.sequence": document.columns.get("sequence"), "driven_by": document.driven_by}
        if "route" not in document.columns and (idle := [key for key in given if given[key] is not None]):
            log.warning("%s: without columns.route, no use is made of %s", self.path, " or ".join(idle))
        return with_driven_routes(instance, document.driven_by, place)


def load_instance(
    path: Path | str | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Instance:
    return InstanceFile(path).resolve(overrides)


def is_instance_file(path: Path | str) -> bool:
    """Whether a file is meant as an instance, valid or not. Solutions, tables and notes are not."""
    path = Path(path)
    if not path.is_file():
        return False
    was_disabled, log.disabled = log.disabled, True  # a file that is passed over deserves no warning
    try:
        text = read_text(path, MAX_TABLE_BYTES)
        if benchmark_reader(text):
            return True
        data = parse_yaml(text, str(path))
    except InputError:
        return path.suffix.lower() in (".yaml", ".yml", ".vrp", ".evrp")
    finally:
        log.disabled = was_disabled
    return isinstance(data, dict) and (not data.keys().isdisjoint(("sites", "generate", "vehicles")))


def _idle_settings(instance: Instance) -> Iterator[str]:
    """Keys and columns that make no difference for lack of their counterpart."""
    sites = instance.network.sites
    named = {"default", *(site.curve for site in sites)}
    for name, van in instance.vehicles.items():
        curves = van.charging.curves if isinstance(van, ElectricVehicle) and van.charging else {}
        if curves and named.isdisjoint(curves):
            cure = "name one in the column curve, or call it default"
            yield f"no charger uses any of vehicles.{name}.charging.curves; {cure}"
        if isinstance(van, ElectricVehicle) and van.overnight_kw and instance.overnight is None:
            yield f"vehicles.{name}.overnight_kw limits no plan without the block overnight"
    if unpriced := [site.id for site in sites if site.courier_kg and site.courier_cost is None]:
        yield f"{some(unpriced)} has a courier_kg but no courier_cost, and so cannot go by courier"
    limited = [name for name, van in instance.vehicles.items() if van.volume_m3]
    if not any(site.volume_m3 for site in sites):
        yield from (
            f"vehicles.{name}.volume_m3 limits nothing, as no customer has a volume_m3" for name in limited
        )
    elif not limited:
        yield "the column volume_m3 limits nothing, as no vehicle type has a volume_m3"


@contextmanager
def _each_warning_once(given: set[str]) -> Iterator[None]:
    """A sweep resolves one file many times, and an OSRM response is read for distances and for times."""

    def is_new(record: logging.LogRecord) -> bool:
        known = len(given)
        given.add(record.getMessage())
        return len(given) > known

    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)


def _read_instance_text(path: Path) -> str:
    if path.suffix.lower() in TABLE_SUFFIXES:
        raise InputError(f"{path}: a table is not an instance; evrp init DIR --from {path} writes one for it")
    return read_text(path, MAX_TABLE_BYTES)


def _yaml_document(text: str, path: Path) -> dict[str, Any]:
    unknown = (
        f"{path}: not an instance; expected YAML with sites and vehicles, "
        "or a Schneider, WCCI, Solomon, VRPLIB or VRP-REP file"
    )
    refuse_vroom(text, str(path))
    is_named_yaml = path.suffix.lower() in (".yaml", ".yml", ".json")
    if not is_named_yaml:
        refuse_unknown_dialect(text, str(path))
    try:
        require_size(path, len(text), MAX_YAML_BYTES)
        data = parse_yaml(text, str(path))
    except InputError:
        if is_named_yaml or re.search(r"(?m)^(sites|vehicles) *:", text):
            raise
        raise InputError(unknown) from None
    if data is None:
        raise InputError(f"{path}: the file is empty; evrp init writes an example instance")
    if not isinstance(data, dict) or not (is_named_yaml or data.keys() & {"sites", "vehicles", "instance"}):
        raise InputError(unknown)
    if "own" in data and "vehicles" not in data:
        raise InputError(f"{path}: this is an investment, not an instance; run it with evrp invest")
    if "instance" in data and "vehicles" not in data:
        raise InputError(f"{path}: this is an experiment, not an instance; run it with evrp sweep")
    return _without_empty_sections(data)


def _without_empty_sections(data: dict[str, Any]) -> dict[str, Any]:
    """A section whose lines are all commented out has no value."""
    return {k: v for k, v in data.items() if v is not None or k not in InstanceDocument.model_fields}
