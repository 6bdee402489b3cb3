"""Tables 7-11 with the paper's own rows and columns, each column split into its figure and ours."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from evrp_cli.paper.algorithm_results import PaperResults
from evrp_cli.paper.printed import ELECTRIC, FLEETS, FUEL, Printed, printed_values
from evrp_cli.report.tables.table import Column, Table
from evrp_cli.report.words.wording import MISSING, fixed, listed

_MODELS = {ELECTRIC: "CEVRPTW", FUEL: "CVRPTW"}
_SOURCES = {"paper-ga": "GA", "memetic": "MA"}
_ROWS_OF_TABLE_7 = {
    "vehicles": "Number of vehicles",
    "fixed": "Fixed costs",
    "distance_km": "Travel distance (km)",
    "distance": "Depreciation costs",
    "penalty": "Penalty costs",
    "energy": "Energy costs",
    "carbon": "Carbon trading costs",
    "emissions_kg": "Carbon emissions (kg)",
    "total_cost": "Total costs",
}
_PARTS = {"total_cost": "total", "distance": "deprec."}


def printed_layouts(runs: Sequence[PaperResults], long_tables: Sequence[Table]) -> Iterator[Table]:
    """One for each of the long tables, whose names and titles they take."""
    for number, long in enumerate(long_tables, start=7):
        values = [one for one in printed_values() if one.table == number]
        columns, rows, note = {7: _table_7, 8: _table_8}.get(number, _cost_shares)(values, runs)
        sources = listed([f"{_SOURCES[run.algorithm]} is {run.algorithm}" for run in runs])
        note = (
            f"CEVRPTW is the electric fleet and CVRPTW the fuel fleet. Paper is as printed, {sources}. "
            f"Costs are in CNY. {note}{_proofs(values, runs[-1])}{_misprints(values)}"
        )
        yield Table(long.name, long.title, columns, rows, note)


Layout = tuple[list[Column], list[list[object]], str]


def _table_7(values: Sequence[Printed], runs: Sequence[PaperResults]) -> Layout:
    columns = [Column("Problem type"), *(c for fleet in FLEETS for c in _columns(runs, _MODELS[fleet]))]
    rows: list[list[object]] = [
        [title, *(text for one in values if one.quantity == quantity for text in _figures(one, runs))]
        for quantity, title in _ROWS_OF_TABLE_7.items()
    ]
    return columns, rows, "There is no quota."


def _table_8(values: Sequence[Printed], runs: Sequence[PaperResults]) -> Layout:
    groups = "Total costs", "Carbon costs", "Emissions (kg)", "Quota left (kg)"
    columns = [
        *map(Column, ("Type", "Price", "Quota")),
        *(c for name in groups for c in _columns(runs, name)),
    ]
    rows: list[list[object]] = []
    above = "", -1.0
    for (fleet, price, quota), cell in groupby(
        values, lambda one: (one.fleet, one.price_per_kg, one.quota_kg)
    ):
        total, carbon, emissions = cell
        left = (None if kg is None else quota - kg for kg in (emissions.value, *_ours(emissions, runs)))
        keys = _MODELS[fleet] * (fleet != above[0]), f"{price:g}" * ((fleet, price) != above), int(quota)
        figures = (text for one in (total, carbon, emissions) for text in _figures(one, runs))
        rows.append([*keys, *figures, *(fixed(kg, 1) for kg in left)])
        above = fleet, price
    return columns, rows, "The price is in CNY/kg and the quota in kg. A negative carbon cost is income."


def _cost_shares(values: Sequence[Printed], runs: Sequence[PaperResults]) -> Layout:
    columns: list[Column] = []
    rows: dict[str, list[object]] = {}
    for fleet, model in _MODELS.items():
        columns += [Column("Sub-cost", under=(model,)), *_columns(runs, model, "Amount")]
        columns += _columns(runs, model, "Proportion (%)")
        own = [one for one in values if one.fleet == fleet]
        totals = [own[0].value, *_ours(own[0], runs)]
        for one in own:
            parts = zip([one.value, *_ours(one, runs)], totals, strict=True)
            shares = (
                fixed(100 * part / total, 1) if part is not None and total else MISSING
                for part, total in parts
            )
            name = f"{one.symbol} {_PARTS.get(one.quantity, one.quantity)}"
            rows.setdefault(one.symbol, []).extend([name, *_figures(one, runs), *shares])
    note = (
        "There is no quota. Each row has the paper's symbol and what its printed figure stands for, which is "
        "not always what the paper's model says; deprec. is depreciation. Proportions are worked "
        "out from the amounts."
    )
    return columns, list(rows.values()), note


def _columns(runs: Sequence[PaperResults], *under: str) -> list[Column]:
    return [Column(title, 1, under=under) for title in ("Paper", *(_SOURCES[run.algorithm] for run in runs))]


def _ours(one: Printed, runs: Sequence[PaperResults]) -> list[float | None]:
    return [run.figure(one.fleet, one.price_per_kg, one.quantity, one.quota_kg) for run in runs]


def _figures(one: Printed, runs: Sequence[PaperResults]) -> list[str]:
    decimals = 0 if one.quantity in ("vehicles", "fixed") else 1
    return [
        _as_printed(one) + "*" * bool(one.misprint),
        *(fixed(ours, decimals) for ours in _ours(one, runs)),
    ]


def _as_printed(one: Printed) -> str:
    return f"{one.value:.1f}" if one.quantity == "total_cost" else f"{one.value:g}"


def _proofs(values: Sequence[Printed], run: PaperResults) -> str:
    if not run.has_bounds:
        return ""
    totals = [one for one in values if one.quantity == "total_cost"]
    proved = sum(run.cell(one.fleet, one.price_per_kg, one.quota_kg).proved for one in totals)
    share = f"{proved} of the {len(totals)}" if proved < len(totals) else "all the"
    return f" A lower bound proves {share} total costs of {_SOURCES[run.algorithm]} to be the least possible."


def _misprints(values: Sequence[Printed]) -> str:
    remarks = [f"{_as_printed(one)} ({one.misprint})" for one in values if one.misprint]
    return f" * marks a misprint: {'; '.join(remarks)}." * bool(remarks)
