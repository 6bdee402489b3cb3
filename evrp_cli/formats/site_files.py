"""The sites of an instance, listed, generated or in a file, and its chargers. Each file is read once."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from evrp_cli.formats.benchmarks.sites_alone import BenchmarkSites, Scale, benchmark_sites
from evrp_cli.formats.files.in_memory import InMemory
from evrp_cli.formats.files.limits import MAX_CHARGER_BYTES
from evrp_cli.formats.files.table_rows import Table, readings, split_sheet
from evrp_cli.formats.files.text import read_bytes
from evrp_cli.formats.guesses.guessed_mapping import advising
from evrp_cli.formats.instance_document import InstanceDocument
from evrp_cli.formats.reading import Reading
from evrp_cli.formats.sites.charger_table import Chargers, ChargerTable, charger_header, read_chargers
from evrp_cli.formats.sites.generator import generated_sites
from evrp_cli.formats.sites.kept_columns import require_kept
from evrp_cli.formats.sites.layout import Cells, find_cells
from evrp_cli.formats.sites.mapping import SiteMapping
from evrp_cli.formats.sites.nearby_chargers import nearby_chargers
from evrp_cli.formats.sites.records import Record, build_sites, dates_of, inline_records, kept_in, timeline_of
from evrp_cli.formats.sites.site_table import SiteTable, read_cells
from evrp_cli.model.errors import InputError
from evrp_cli.model.network import Network

log = logging.getLogger("evrp")

_KEYS_OF_A_LIST = ("extra_sites", "date_order", "timezone", "keep_columns")


class SiteFiles:
    """`path_of` finds a file that the instance at `place` names."""

    def __init__(self, place: str, path_of: Callable[[str], Path]) -> None:
        self._place, self._path_of = place, path_of
        self._tables: dict[Any, tuple[Cells, SiteTable]] = {}
        self._chargers: dict[Any, ChargerTable] = {}
        self._benchmarks: dict[str, BenchmarkSites | None] = {}

    def read(self, document: InstanceDocument) -> tuple[Network, Reading | None]:
        network, reading = self._own_sites(document)
        if document.chargers is None:
            return network, reading
        if reading is None or network.distance_km is not None:
            raise InputError(f"{self._place}: chargers cannot be added to a benchmark file; remove it")
        table = self._charger_table(document.chargers, document.encoding)
        stations, read = nearby_chargers(network, table, document.chargers)
        return Network(network.sites + stations), replace(reading, chargers=read)

    def table(self, document: InstanceDocument) -> SiteTable | None:
        return self._table(document)[1] if self.names_a_table(document) else None

    def names_a_table(self, document: InstanceDocument) -> bool:
        return isinstance(document.sites, str | InMemory) and self._benchmark(document) is None

    def _benchmark(self, document: InstanceDocument) -> BenchmarkSites | None:
        """The benchmark file that `sites` names, if it names one."""
        if not isinstance(name := document.sites, str):
            return None
        if name not in self._benchmarks:
            self._benchmarks[name] = benchmark_sites(self._path_of(name), document.encoding)
        return self._benchmarks[name]

    def _own_sites(self, document: InstanceDocument) -> tuple[Network, Reading | None]:
        sites, place, benchmark = document.sites, self._place, self._benchmark(document)
        if self.names_a_table(document):
            cells, table = self._table(document)
            self._refuse_scale(document)
            with advising(cells, document):
                found, reading = table.read(document.day)
            return Network(found), reading
        is_benchmark = isinstance(sites, Network) or benchmark is not None
        in_use = [key for key in document.keys_in_use if key != "timezone" or not document.overnight]
        if idle := [key for key in in_use if is_benchmark or key not in _KEYS_OF_A_LIST]:
            raise InputError(f"{place}: {idle[0]} applies to a site table, but sites names none; remove it")
        if benchmark is not None:
            network, note = benchmark.scaled(document.scale or Scale(), place)
            return network, Reading(notes=(note,))
        self._refuse_scale(document)
        if is_benchmark:
            return sites, None
        if (keys := document.generate) is None:
            return self._listed(document, inline_records(sites, place, "sites", document.keep_columns))
        if not keys.fills_its_area:
            log.warning("%s: generate leaves the far parts of its area empty: %s", place, keys.shortfall)
        records = [Record("generate", cells) for cells in generated_sites(keys)]
        note = "the sites are generated, with " + ", ".join(f"{key} {value}" for key, value in keys)
        return self._listed(document, records, note)

    def _refuse_scale(self, document: InstanceDocument) -> None:
        if document.scale not in (None, Scale()):
            raise InputError(f"{self._place}: scale applies to a benchmark file named under sites; remove it")

    def _listed(
        self, document: InstanceDocument, records: list[Record], note: str = ""
    ) -> tuple[Network, Reading]:
        place = self._place
        extra = inline_records(document.extra_sites, place, "extra_sites", document.keep_columns)
        kept = (heading for record in extra + records for heading in record.kept)
        require_kept(document.keep_columns, kept, (key for record in records for key in record.cells), place)
        timeline = timeline_of(extra + records, {}, dates_of(extra + records, document, place))
        network = Network(build_sites(records, place, extra=extra, timeline=timeline))
        for doubt in timeline.doubts():
            log.warning("%s: %s", place, doubt)
        notes = tuple(filter(None, [note, timeline.note]))
        return network, Reading(notes=notes, kept=kept_in(extra + records, document.keep_columns, place))

    def _table(self, document: InstanceDocument) -> tuple[Cells, SiteTable]:
        """All the days of a table share one reading of it."""
        sites, mapping = document.sites, document.model_dump(include={*SiteMapping.model_fields} - {"day"})
        key = sites, document.encoding, repr(mapping)
        if key not in self._tables:
            if isinstance(sites, str):
                cells = read_cells(self._path_of(sites), document.encoding, document)
            else:
                cells = find_cells([_with_headings(sites)], sites.path, document)
            with advising(cells, document):
                self._tables[key] = cells, SiteTable(cells, document)
        return self._tables[key]

    def _charger_table(self, settings: Chargers, encoding: str | None) -> ChargerTable:
        key = settings.file, encoding, repr(settings.model_dump(exclude={"file", "within_km", "most"}))
        if key not in self._chargers:
            if isinstance(settings.file, str):
                path, sheet = split_sheet(self._path_of(settings.file))
                tables = readings(read_bytes(path, MAX_CHARGER_BYTES), path, sheet, encoding)
            else:
                tables = [_with_headings(settings.file)]
            self._chargers[key] = read_chargers(*charger_header(tables, settings), settings)
        return self._chargers[key]


def _with_headings(source: InMemory) -> Table:
    if not source.has_headings:
        raise InputError(f"{source.path}: the columns have no names; give a DataFrame or a structured array")
    return source.table()
