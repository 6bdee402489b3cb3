"""What a sweep says, in sentences worked out from its numbers."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, islice, permutations, product

from evrp_cli.model.numerics.money import SAME_COST as SAME_COST  # a released name
from evrp_cli.moved import forward_moved_names
from evrp_cli.report.claims.assumptions import NOTES, courier_co2_note
from evrp_cli.report.claims.cap_claims import cap_claims
from evrp_cli.report.claims.cost_claims import cost_of, cost_ranges
from evrp_cli.report.claims.crossing_claims import carbon_claims, key_claims
from evrp_cli.report.claims.future_claims import future_cautions, future_findings
from evrp_cli.report.claims.group_claims import (
    break_even_claims,
    change_claims,
    fleet_claims,
    group_cautions,
    group_claims,
    plan_claims,
)
from evrp_cli.report.claims.proof_claims import study_claims, study_limits
from evrp_cli.report.claims.solver_claims import solver_cautions, solver_claims, solver_group_claims
from evrp_cli.report.grid import Grid
from evrp_cli.report.tables.failures import failures
from evrp_cli.report.words.wording import (
    amount,
    counted,
    fixed,
    from_to,
    listed,
    margin,
    sentence_case,
    setting,
    shortened,
    without_plan,
)
from evrp_cli.study.analysis.noise.contest import are_interchangeable, contest
from evrp_cli.study.results.fleet_result import PRICE_KEY, Cell, Contest

forward_moved_names(__name__)

MOST_FINDINGS = 6
_MOST_CELLS_EXAMINED = 40


def findings(grid: Grid) -> list[str]:
    """The study's findings, the main one first. There is always one."""
    cells = grid.study.cells
    if not any(cell.plan for cell in cells):
        if stopped := sorted({cell.status for cell in cells} - {"no-plan"}):
            return [f"{without_plan(stopped[0], 'a plan')}, so there is no answer yet."]
        return [
            "No feasible plan was found" + (f" in any of the {len(cells):,} cells." if cells[1:] else "."),
            *study_claims(grid),
        ]
    if grid.has_many_instances:
        overall = [solver_claims, break_even_claims, key_claims, fleet_claims, change_claims, plan_claims]
        overall.append(cap_claims)
        by_group = [*solver_group_claims(grid), *group_claims(grid)]
        return [*(said for claims in overall for said in claims(grid)), *by_group, *study_claims(grid)]
    found = [
        *carbon_claims(grid),
        *cap_claims(grid),
        *key_claims(grid),
        *solver_claims(grid),
        *_cheapest_mix(grid),
        *_cheapest_fleet(grid),
        *_emission_cut(grid),
    ]
    found += cost_ranges(grid, MOST_FINDINGS - len(found))
    return [*found[:MOST_FINDINGS], *study_claims(grid)]


def page_findings(grid: Grid) -> list[str]:
    """Those of the futures come first, and the others are then marked as not being about them."""
    mark = "Without uncertainty: " * bool(grid.outlooks)
    return [*future_findings(grid.outlooks), *(mark + finding for finding in findings(grid))]


def cautions_of_futures(grid: Grid) -> list[str]:
    results = grid.study.future_results
    said = future_cautions(grid.outlooks)
    if unknown := sum(why.status != "no-plan" for result in results for why in result.missing.values()):
        said.append(
            f"In {counted(unknown, 'row')} of futures.csv the search failed or is unfinished. They count as "
            "having no plan, so the shares are not final."
        )
    if results and results[0].cells[0].solver.prove:
        said.append("solver.prove bounds the costs without uncertainty. Those of the futures are not proved.")
    if results and grid.vehicles_first:
        said.append("In each future a fleet takes its plan with the fewest vehicles; fleets compete on cost.")
    return said


def cautions(grid: Grid) -> list[str]:
    """What a reader must know before trusting the findings."""
    study, said = grid.study, []
    if study.missing:
        said.append(f"Unfinished: {counted(study.missing, 'replication')} not run yet. Run the sweep again.")
    if study.failed:
        errors = (run.error for cell in study.cells for run in cell.replications if run.error)
        first = "".join(f" The first: {shortened(error, 300).rstrip('.')}." for error in islice(errors, 1))
        said.append(f"{counted(study.failed, 'replication')} failed with an error; see runs.csv.{first}")
    for status in ("no-plan", "failed"):
        if without := sum(cell.status == status for cell in study.cells):
            cause = "No feasible plan" if status == "no-plan" else "The search failed, and so gave no answer,"
            places = [one.place for one in failures(grid) if one.cells[0].status == status]
            where = f": {'; '.join(places)}" * (len(places) <= 2)
            said.append(f"{cause} in {without:,} of {counted(len(study.cells), 'cell')}{where}.")
    said += [*solver_cautions(grid), *study_limits(grid)]
    said += group_cautions(grid) if grid.has_many_instances else _close_contests(grid)
    if not all(
        [found.settled for found in study.break_evens] + [one.settled for one in study.key_break_evens]
    ):
        said.append("A break-even price was still moving when the solving ended, so it is approximate.")
    if len(grid.currencies) > 1:
        said.append("The instances use different currencies, so their costs cannot be compared.")
    return said + list(_assumptions(grid))


def _close_contests(grid: Grid) -> Iterator[str]:
    close = [(cells[0], found) for cells, found in _contests(grid) if found.close_rival]
    for cell, found in close[:1]:
        assert found.close_rival is not None
        rival, loss, spread = found.close_rival
        where = f" in {grid.share(len(close))}. With {grid.describe(cell)}," if grid.dimensions else ":"
        yield (
            f"More search could change which fleet is the cheapest{where} {rival} loses by "
            f"{amount(margin(loss), grid.currency)}, and its own replications differ by {margin(spread)}."
        )


def _assumptions(grid: Grid) -> Iterator[str]:
    """Each note once for each fleet, from the first cell that gives cause in an even sample."""
    for fleet, find in product(grid.fleets, NOTES):
        planned = [(cell, cell.plan) for cell in grid.study.cells if cell.fleet == fleet and cell.plan]
        step = 1 if find is courier_co2_note else 1 + len(planned) // _MOST_CELLS_EXAMINED
        for cell, plan in planned[::step]:
            if note := find(cell.instance, plan):
                where = grid.describe_for_fleet(cell)
                if grid.has_many_instances:
                    yield f"{note} These figures are from one case: {where}."
                else:
                    yield f"With {where}: {note[0].lower()}{note[1:]}" if where else note
                break


def _cheapest_mix(grid: Grid) -> Iterator[str]:
    """When only the numbers of vehicles vary, and perhaps the carbon price: which numbers to choose."""
    counts = [dimension for dimension in grid.dimensions if all(key.counts for key in dimension.keys)]
    prices = grid.others(*counts)
    if not counts or any(dimension.path != PRICE_KEY for dimension in prices):
        return
    for cells in (cells for cells in grid.planned_series if "+" in cells[0].fleet):
        best = [min(group, key=cost_of) for group in grid.groups(prices, cells)]
        said = []
        for mix, same in groupby(best, _vehicles_used):
            first, *rest = (setting(cell.instance.carbon.price_per_kg) for cell in same)
            span = amount(from_to(first, rest[-1] if rest else first), grid.currency, "kg")
            said.append(
                f"{mix} at {span}"
                if prices
                else f"{mix}, at {amount(fixed(cost_of(best[0])), grid.currency)}"
            )
        yield f"The cheapest mix is {'; '.join(said)}."


def _vehicles_used(cell: Cell) -> str:
    assert cell.plan is not None
    used = Counter(route.vehicle for route in cell.plan.routes)
    names = cell.instance.fleet_types(cell.fleet)
    mix = listed([f"{used[name]} {name}" for name in names if used[name]]) or "no"
    return f"{mix} vehicle{'' if cell.plan.vehicles == 1 else 's'}" + " with couriers" * bool(
        cell.plan.by_courier
    )


def _cheapest_fleet(grid: Grid) -> Iterator[str]:
    contests = _contests(grid)
    margins: dict[tuple[str, ...], list[float | None]] = {}
    for _, found in contests:
        margins.setdefault(found.cheapest, []).append(found.margin)
    total, said = len(grid.groups(grid.dimensions)), list[str]()

    def where(count: int) -> str:
        return "" if count == total == 1 else f" in {count:,}" if said else f" in {grid.share(count)}"

    for fleets, won in sorted(margins.items(), key=lambda item: -len(item[1])):
        claim = "fleets tie for the lowest cost" if fleets[1:] else "fleet" + " is the cheapest" * (not said)
        known = [lead for lead in won if lead is not None]
        by = f", by {amount(from_to(margin(min(known)), margin(max(known))), grid.currency)}" if known else ""
        said.append(f"the {listed(fleets)} {claim}{where(len(won))}{by * (len(fleets) == 1)}")
    planned = ([cell.fleet for cell in group if cell.plan] for group in grid.groups(grid.dimensions))
    for fleet, count in Counter(fleets[0] for fleets in planned if len(fleets) == 1).items() if said else ():
        said.append(f"only the {fleet} fleet has a plan{where(count)}")
    if said:
        yield f"{sentence_case('; '.join(said))}."


def _emission_cut(grid: Grid) -> Iterator[str]:
    cuts: dict[tuple[str, str], list[float]] = {}
    contests = _contests(grid)
    for cells, _ in contests:
        for low, high in permutations((cell.plan for cell in cells if cell.plan), 2):
            if low.emissions_kg < 0.995 * high.emissions_kg and not are_interchangeable(low, high):
                share = 1 - low.emissions_kg / high.emissions_kg
                cuts.setdefault((low.fleet, high.fleet), []).append(100 * share)
    if cuts:
        # A mixed fleet may use one type alone and tie with it; the pure fleet is then the one to name.
        clean, dirty = max(cuts, key=lambda pair: (round(sum(cuts[pair])), -"".join(pair).count("+")))
        shares = cuts[clean, dirty]
        where = "" if len(shares) == len(grid.groups(grid.dimensions)) else f" in {grid.share(len(shares))}"
        if where and len(shares) == len(contests) and len(grid.fleets) == 2:
            where = " wherever both have a plan"
        cut = from_to(fixed(min(shares), 0), fixed(max(shares), 0))
        yield f"The {clean} fleet emits {cut}% less CO2 than the {dirty} fleet{where}."


def _contests(grid: Grid) -> list[tuple[list[Cell], Contest]]:
    """For each setting in which several fleets have a plan."""
    return [(cells, found) for cells in grid.groups(grid.dimensions) if (found := contest(cells))]
