"""An investment's result as the rows of its CSV files, and as JSON."""

from dataclasses import asdict
from typing import Any

from evrp_cli.model.numerics.costs import COST_NAMES
from evrp_cli.study.investment.decision_parts import Composition, Findings
from evrp_cli.study.results.data_table import Table
from evrp_cli.study.uncertainty.future_rows import (
    ROBUSTNESS_COLUMNS,
    SENSITIVITY_COLUMNS,
    future_rows,
    robustness_rows,
    sensitivity_rows,
)

FORMAT = 1
YEARLY_PARTS = ("capital", "yearly", *COST_NAMES)
_FIGURES = ("feasible", "yearly_cost", "yearly_emissions_kg", "npv", "payback_years")
_FURTHER = ("cost_per_tonne_avoided", "efficient", "tie", "status", "day", "reason")
# After the parts, so that the earlier columns keep their places.
_LAST = ("discounted_payback_years", "yearly_courier_orders", "courier_orders_by_day")


def fleets_table(decision: Findings) -> Table:
    owned = [f"owned.{name}" for name in decision.problem.owned]
    rows = (
        dict(zip(owned, one.owned.values(), strict=True))
        | {key: getattr(one, key) for key in (*_FIGURES, *_FURTHER)}
        | {f"parts.{part}": cost for part, cost in (one.parts or {}).items()}
        | {key: getattr(one, key) for key in (*_LAST, *_newest(decision))}
        for one in decision.compositions
    )
    parts = (f"parts.{part}" for part in YEARLY_PARTS if part != "courier")
    return Table(
        (
            *owned,
            *_FIGURES,
            *_FURTHER,
            *parts,
            *_LAST,
            "parts.courier",
            *_newest(decision),
        ),
        rows,
    )


def what_if_table(decision: Findings) -> Table:
    columns = ("value", "electric_pays", "break_even", "holds_from", "best_below", "holds_to", "best_above")
    last: tuple[str, ...] = "settled", *_with_connections(decision, "grid_kw_below", "grid_kw_above")
    last += ("name_below", "name_above") * decision.problem.is_phased
    rows = (
        {"key": ", ".join(one.keys)} | {key: getattr(one, key) for key in (*columns, *last)}
        for one in decision.what_ifs
    )
    return Table(("key", *columns, *last), rows)


def _with_connections(decision: Findings, *columns: str) -> tuple[str, ...]:
    return columns if decision.problem.connections else ()


def _newest(decision: Findings) -> tuple[str, ...]:
    return (
        "present_cost",
        "noise",
        *["later"] * decision.problem.is_phased,
        *_with_connections(decision, "grid_kw"),
    )


def futures_table(decision: Findings) -> Table:
    if (found := decision.in_futures) is None:
        return Table((), ())
    places, own = _choices(decision), ("feasible", "yearly_cost", "day", "reason")
    rows = (
        places[at]
        | row
        | dict(zip(own[2:], found.missing.get((row["future"], places[at]["fleet"]), ()), strict=False))
        for at, row in future_rows(found.robustness, "yearly_cost")
    )
    return Table(("future", *found.robustness.sample.keys, *places[0], *own), rows)


def robustness_table(decision: Findings) -> Table:
    if (found := decision.in_futures) is None:
        return Table((), ())
    pairs = zip(places := _choices(decision), robustness_rows(found.robustness), strict=True)
    return Table((*places[0], *ROBUSTNESS_COLUMNS), (place | row for place, row in pairs))


def sensitivity_table(decision: Findings) -> Table:
    if decision.in_futures is None:
        return Table((), ())
    found = decision.in_futures.robustness
    pair = dict(zip(("fleet", "against"), (found.choices[at] for at in found.ranking), strict=False))
    return Table((*SENSITIVITY_COLUMNS, "fleet", "against"), (row | pair for row in sensitivity_rows(found)))


def _choices(decision: Findings) -> list[dict[str, Any]]:
    """The columns that say which fleet a row is about."""
    problem, found = decision.problem, decision.in_futures
    assert found is not None
    return [
        {f"owned.{name}": int(count) for name, count in zip(problem.owned, limits[0], strict=False)}
        | dict.fromkeys(_with_connections(decision, "grid_kw"), problem.grid_kw_in(limits[0]))
        | {"fleet": name}
        for name, limits in zip(found.robustness.choices, found.limits, strict=True)
    ]


FUTURE_TABLES = {"futures": futures_table, "robustness": robustness_table, "sensitivity": sensitivity_table}
TABLES = {"fleets": fleets_table, "break_even_keys": what_if_table} | FUTURE_TABLES


def decision_document(decision: Findings) -> dict[str, Any]:
    """What `evrp invest --json` prints."""

    def row(one: Composition) -> dict[str, Any]:
        return {
            key: getattr(one, key)
            for key in (
                "owned",
                *_FIGURES,
                *_FURTHER,
                "parts",
                *_LAST,
                *_newest(decision),
            )
        }

    def with_years(one: Composition | None) -> dict[str, Any] | None:
        return row(one) | {"by_year": [year.document() for year in one.by_year]} if one else None

    today, best = decision.today, with_years(decision.best)
    savings = "saving", "saving_by_routes", "saving_by_vehicles", "broken"
    document: dict[str, Any] = {
        "format": FORMAT,
        "best": best,
        "baseline": with_years(decision.baseline),
        "fleets": list(map(row, decision.compositions)),
        "blocked": decision.blocked and row(decision.blocked),
        "ties": [one.owned for one in decision.ties],
        "break_even_keys": list(what_if_table(decision).rows),
        "by_year": best["by_year"] if best else [],
        "today": today and (with_years(today.fleet) or {}) | {key: getattr(today, key) for key in savings},
        "near_misses": [asdict(one) | {"lack": one.lack._asdict()} for one in decision.near_misses],
        "stress": [
            one._asdict() | {"unserved": [day._asdict() for day in one.unserved]} for one in decision.stress
        ],
    }
    if decision.in_futures:
        document |= {name: list(TABLES[name](decision).rows) for name in ("robustness", "sensitivity")}
    if decision.problem.connections:
        document["ties_grid_kw"] = [one.grid_kw for one in decision.ties]
        bests = decision.best_by_connection.items()
        document["connections"] = [{"grid_kw": kw, "best": one and row(one)} for kw, one in bests]
    return document
