"""The tables that an experiment lays out with `tables`: its own rows, columns and figures."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import Any, NamedTuple

from evrp_cli.formats.settings.presentation import TableLayout
from evrp_cli.model.numerics.costs import COST_NAMES
from evrp_cli.report.grid import INSTANCE, Grid
from evrp_cli.report.tables.table import Best, Column, Table, key_entry
from evrp_cli.report.words.wording import COST_PARTS, counted, listed, sentence_case, setting, with_unit
from evrp_cli.study.analysis.groups import values_of
from evrp_cli.study.analysis.noise.gaps import scores
from evrp_cli.study.design.sweep_cells import value_key
from evrp_cli.study.results.fleet_result import Cell
from evrp_cli.study.results.sweep_result import summary_row

MOST_COLUMNS = 200

_MONEY = "{currency}"
# Title, unit and decimals, by the name in summary.csv. Any other goes by that name.
_FIGURES = {
    "total_cost": ("Total cost", _MONEY, 2),
    **{part: (f"{title} cost", _MONEY, 2) for part, title in COST_PARTS.items()},
    **{name: (sentence_case(name), _MONEY, 2) for name in ("best", "median", "worst", "mean")},
    "std": ("Std. dev.", _MONEY, 2),
    "ci95_low": ("95% low", _MONEY, 2),
    "ci95_high": ("95% high", _MONEY, 2),
    "lower_bound": ("Lower bound", _MONEY, 2),
    "distance_km": ("Driven", "km", 1),
    "emissions_kg": ("CO2", "kg", 2),
    "vehicles": ("Vehicles", "", 0),
    "trips": ("Trips", "", 0),
    "waiting_h": ("Waiting", "h", 2),
    "charging_h": ("Charging", "h", 2),
    "bought_away_kwh": ("Bought away", "kWh", 1),
    "break_h": ("Breaks", "h", 2),
    "courier_orders": ("Orders by courier", "", 0),
    "mean_seconds": ("Seconds", "", 2),
    "share_at_best": ("At own best", "%", 0),
    "feasible_share": ("Feasible", "%", 0),
    "mean_gap_percent": ("Mean gap", "%", 2),
}
_SHARES = ("share_at_best", "feasible_share")  # the higher, the better
_OF_ALL_RUNS = ("median", "worst", "mean", "ci95_low", "ci95_high")
_TOTALS = ("total_cost", "best", "lower_bound", *_OF_ALL_RUNS)
# These grow with an instance, so over several they are shown in percent.
_SIZES = (*_TOTALS, "distance_km", "emissions_kg")
_PARTS = (*COST_NAMES, "std")


class _Entry(NamedTuple):
    value: float | None
    rank: tuple[float, ...] = ()  # the lowest among its rivals is the best


def layout_tables(grid: Grid) -> list[Table]:
    layouts = enumerate(grid.study.presentation.tables, start=1)
    return [laid_out(grid, layout, layout.name or f"table-{number}") for number, layout in layouts]


def laid_out(grid: Grid, layout: TableLayout, name: str) -> Table:
    """Each entry is one fleet at one setting, over the instances that its row and column leave open."""
    sheet = _Sheet(grid, layout)
    columns = [Column(grid.key_of([key]).title) for key in sheet.row_keys]
    body: list[list[object]] = [list(map(key_entry, row.values())) for row in sheet.rows.values()]
    figures = {figure: sheet.entries(figure) for figure in layout.values}
    for column, values in sheet.columns.items():
        under = tuple(_heading(grid, key, value) for key, value in values.items())
        for figure, entries in figures.items():
            title, decimals = sheet.heading(figure)
            alone = under and len(figures) == 1  # the caption then names the figure
            columns.append(
                Column(under[-1], decimals, under=under[:-1])
                if alone
                else Column(title, decimals, under=under)
            )
            for line, row in zip(body, sheet.rows, strict=True):
                line.append(entries.get((row, column)))
    titles = listed([sheet.heading(figure)[0] for figure in figures])
    by = listed([grid.key_of([key]).name for key in (*sheet.row_keys, *sheet.column_keys)])
    note = f"{titles}. " * bool(layout.caption and sheet.column_keys and len(figures) == 1) + sheet.note()
    if len(figures) > 1:  # their units are in the headings
        first, *others = (_FIGURES.get(figure, (figure,))[0] for figure in figures)
        titles = listed([first, *(title if title.isupper() else title.lower() for title in others)])
    return Table(name, layout.caption or f"{titles} by {by}", columns, body, note, len(sheet.row_keys))


class _Sheet:
    def __init__(self, grid: Grid, layout: TableLayout) -> None:
        self._grid, self._figures = grid, layout.values
        rows, columns = (_with_family_keys(grid, keys, layout) for keys in (layout.rows, layout.columns))
        study, named = grid.study, [*rows, *columns]
        fleet = ["fleet"] * (len(grid.fleets) > 1)
        settings = [key.path for one in grid.settings for key in one.keys]
        # The best is that of the solver's settings, or else of the fleets, or else of the other settings.
        self._compared = [key for key in settings if key in study.solver_keys] or fleet or settings
        unnamed = [one for one in grid.settings if not any(key.path in named for key in one.keys)]
        added = [key.path for one in unnamed for key in one.keys] + [key for key in fleet if key not in named]
        if not self._compared:  # with nothing to be relative to, no figure can be averaged
            added = [key.path for one in grid.dimensions for key in one.keys if key.path not in named]
        self.row_keys, self.column_keys = [*rows, *added], columns
        self._too_wide = len(self._places(self.column_keys)) * len(layout.values) > MOST_COLUMNS
        if self._too_wide:
            self.row_keys, self.column_keys = self.row_keys + self.column_keys, []
        self.rows, self.columns = self._places(self.row_keys), self._places(self.column_keys)
        self._cells: dict[tuple[str, str], list[Cell]] = defaultdict(list)
        for cell in study.cells:
            self._cells[_place(cell, self.row_keys), _place(cell, self.column_keys)].append(cell)
        self._is_averaged = any(cells[1:] for cells in self._cells.values())
        self._summary = {cell.number: summary_row(cell) for cell in study.cells}
        self._rivals: dict[str, list[Cell]] = defaultdict(list)
        for cell in study.cells:
            self._rivals[self._case(cell)].append(cell)

    def heading(self, figure: str) -> tuple[str, int]:
        title, unit, decimals = _FIGURES.get(figure, (figure, "", 2))
        if self._is_averaged and figure in (*_SIZES, *_PARTS):
            unit, decimals = "% above lowest" if figure in _SIZES else "% of total", 2
        return with_unit(title, unit.format(currency=self._grid.currency)), decimals or int(self._is_averaged)

    def entries(self, figure: str) -> dict[tuple[str, str], float | None]:
        """By row and column. Those that look the same as the best are the best too."""
        others = [key for key in (*self.row_keys, *self.column_keys) if key not in self._compared]
        contests: dict[str, dict[tuple[str, str], _Entry]] = defaultdict(dict)
        for place, cells in self._cells.items():
            contests[_place(cells[0], others)][place] = self._entry(figure, cells)
        found: dict[tuple[str, str], float | None] = {}
        for entries in contests.values():
            best = min((entry.rank for entry in entries.values() if entry.rank), default=None)
            for place, (value, rank) in entries.items():
                is_best = len(entries) > 1 and rank == best
                found[place] = Best(value) if is_best and value is not None else value
        return found

    def note(self) -> str:
        grid, figures, said = self._grid, set(self._figures), []
        if self._is_averaged:
            said.append("Each entry is a mean over instances.")
        rivals = listed([grid.key_of([key]).name for key in self._compared])
        if self._is_averaged and figures & {*_SIZES}:
            said.append(f"The lowest is that of any {rivals} on the same instance.")
        if "mean_gap_percent" in figures:
            said.append("A feasible run's gap is to the best run of its case.")
        if rivals and figures != {"lower_bound"}:
            said.append(f"Bold marks the best {rivals}.")
        if figures & {*_TOTALS} and grid.vehicles_first:
            said.append("Fewer vehicles rank before a lower cost.")
        if figures & {*_OF_ALL_RUNS, "mean_gap_percent"} and any(map(_infeasible_share, grid.study.cells)):
            said.append("Figures over runs leave out those without a plan, but more of those rank lower.")
        if lacking := sum(cell.plan is None for cell in grid.study.cells):
            effect = "left out of the means" if self._is_averaged else "shown as a dash"
            said.append(f"Without a plan, and {effect}: {counted(lacking, 'cell')}.")
        if self._too_wide:
            said.append(f"There would be over {MOST_COLUMNS} columns, so they are rows.")
        return " ".join(said)

    def _places(self, keys: Sequence[str]) -> dict[str, dict[str, Any]]:
        """The combinations that occur, with the first key changing slowest."""
        found = {_place(cell, keys): values_of(cell, keys) for cell in self._grid.study.cells}
        order: dict[str, dict[str, int]] = {key: {} for key in keys}
        ranks = {
            place: [order[key].setdefault(repr(values[key]), len(order[key])) for key in keys]
            for place, values in found.items()
        }
        return {place: found[place] for place in sorted(found, key=ranks.__getitem__)}

    def _case(self, cell: Cell) -> str:
        keys = (INSTANCE, "fleet", *self._grid.study.swept_keys)
        return _place(cell, [key for key in keys if key not in self._compared])

    def _entry(self, figure: str, cells: Sequence[Cell]) -> _Entry:
        if figure in ("mean_gap_percent", "feasible_share"):
            value = getattr(self._grid.gaps.standing(cells), figure)
        else:
            known = [value for cell in cells if (value := self._value(figure, cell)) is not None]
            value = fmean(known) if known else None
        if value is None or figure == "lower_bound":
            return _Entry(value)
        value *= 100 if figure in _SHARES else 1
        shown = round(value, self.heading(figure)[1])
        first = zip(*(_before_cost(figure, cell) for cell in cells), strict=True)
        return _Entry(
            value, (*(round(fmean(part), 9) for part in first), -shown if figure in _SHARES else shown)
        )

    def _value(self, figure: str, cell: Cell) -> float | None:
        value: float | None = self._summary[cell.number].get(figure)
        if value is None or not self._is_averaged or figure not in (*_SIZES, *_PARTS):
            return value
        if figure in _PARTS:
            return 100 * value / cell.plan.gross_cost if cell.plan and cell.plan.gross_cost else None
        rivals = (
            (found, one.instance.carbon.credit * (figure in _TOTALS))
            for one in self._rivals[self._case(cell)]
            if (found := self._summary[one.number].get(figure)) is not None
        )
        lowest, credit = min(rivals)
        if value == lowest:
            return 0.0
        return 100 * (value - lowest) / (lowest + credit) if lowest + credit > 0 else None


def _with_family_keys(grid: Grid, keys: Sequence[str], layout: TableLayout) -> list[str]:
    """The members of a family have one name, so `instance` stands for the keys that tell them apart."""
    named = {*layout.rows, *layout.columns}
    family = [one for one in grid.dimensions if one.path in grid.study.instance_keys]
    others = [one.path for one in family if not any(key.path in named for key in one.keys)]
    spelled = [INSTANCE] * (len(grid.instances) > 1 or not others) + others
    return [part for key in keys for part in (spelled if key == INSTANCE else [key])]


def _place(cell: Cell, keys: Sequence[str]) -> str:
    return value_key(values_of(cell, keys))


def _heading(grid: Grid, key: str, value: object) -> str:
    """A name speaks for itself, and a number does not."""
    return setting(value) if isinstance(value, str) else grid.key_of([key]).phrase(value)


def _infeasible_share(cell: Cell) -> float:
    return fmean(not run.feasible for run in cell.replications) if cell.replications else 0.0


def _before_cost(figure: str, cell: Cell) -> tuple[float, float]:
    """What the objective ranks first: the share without a plan, and the vehicles where they come first."""
    vehicles = [one.vehicles for one in scores(cell) if not one.infeasible] or [0]
    if figure in _OF_ALL_RUNS:
        return _infeasible_share(cell), max(vehicles) if figure == "worst" else fmean(vehicles)
    if figure == "mean_gap_percent":
        return _infeasible_share(cell), 0
    if figure == "best":
        return cell.statistics is None, vehicles[0]
    return cell.plan is None, cell.plan.rank[1] if cell.plan and figure == "total_cost" else 0
