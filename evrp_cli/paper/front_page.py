"""The reproduction's folder: its tables, its figures, and the page that tests the paper's inferences."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from evrp_cli.formats.files.writing import write_whole
from evrp_cli.paper.algorithm_results import BATTERY_KEY, CHARGE_TIME_KEY, PaperResults
from evrp_cli.paper.comparison_tables import paper_tables
from evrp_cli.paper.figures import break_even_chart, paper_charts
from evrp_cli.paper.inferences import INFERENCES, LEVEL, NOISE, STEADY, Outcome, break_even_as_claimed
from evrp_cli.paper.printed import (
    BASE_PRICE,
    CLAIMED_BREAK_EVEN,
    FLEETS,
    FUEL,
    PRICES,
    TABLE_PRICES,
    printed,
    printed_break_even,
    printed_gap,
)
from evrp_cli.paper.printed_layout import printed_layouts
from evrp_cli.paper.reproduction_folder import PAGE, PAGE_TITLE
from evrp_cli.report.charts.canvas import Chart, save_chart
from evrp_cli.report.claims.proof_claims import proved_word, study_claims
from evrp_cli.report.grid import Grid
from evrp_cli.report.tables.table import Column, Table, markdown_text, to_markdown
from evrp_cli.report.tables.table_files import save_table
from evrp_cli.report.words.wording import counted, fixed, listed

_CLAIM = "between {:g} and {:g}".format(*CLAIMED_BREAK_EVEN)
_WHEN_THE_QUOTA_MATTERS = (
    "Inference III holds only because the firm buys and sells at one price, without limit. It stops holding "
    "once unused quota sells for less (`carbon.sell_price_per_kg`). A kg below the quota then costs less "
    "than one above it, so a larger quota can make a plan with more emissions the cheapest. A hard cap "
    "(`carbon.cap_kg`) changes the plan too, whenever the cheapest one would exceed it. "
    "`configs/carbon-policy.yaml` shows both on this case, and `docs/guides/carbon.md` has its results."
)


def write_reproduction(runs: Sequence[PaperResults], changes: Sequence[str], folder: Path) -> Path:
    """Write everything and return the page. `changes` are the departures from the experiment files."""
    tables, charts, gap_chart = paper_tables(runs), paper_charts(runs), break_even_chart(runs)
    for pattern in (PAGE, "table-[01][0-9].*", "figure-[01][0-9].*", f"{gap_chart.name}.*"):
        for earlier in folder.glob(pattern):  # none may be left beside new files if this is cut short
            if earlier.suffix in (".md", ".csv", ".tex", ".png", ".svg", ".pdf"):
                earlier.unlink()
    for table, layout in zip(tables, printed_layouts(runs, tables), strict=True):
        save_table(table, folder, layout, "paper")
    for chart in [*charts, gap_chart]:
        save_chart(chart, folder)
    blocks = [
        *_introduction(runs, changes),
        *_break_even(runs, gap_chart),
        *_inferences(runs),
        *_search(runs),
        *_proofs(runs[-1]),
        *_contents(tables, charts),
    ]
    page = folder / PAGE
    write_whole(page, "\n\n".join(block.strip() for block in blocks) + "\n")
    return page


def verdict_table(runs: Sequence[PaperResults]) -> Table:
    rows = [
        [f"Inference {inference.numeral}: {inference.subject}", *map(inference.verdict, runs)]
        for inference in INFERENCES
    ]
    rows.append([f"Break-even {_CLAIM} CNY/kg", *(_said(break_even_as_claimed(run)) for run in runs)])
    return Table("verdicts", "Verdicts", [Column("The paper's claim"), *_columns(runs)], rows)


def _introduction(runs: Sequence[PaperResults], changes: Sequence[str]) -> Iterator[str]:
    solver = runs[0].price.cells[0].solver
    target = "prove-paper" if runs[-1].has_bounds else "reproduce-paper"
    yield PAGE_TITLE
    yield (
        f"`make {target}` writes this folder from the experiments in `configs/`. It compares the "
        "figures printed in [the paper](https://doi.org/10.3390/ijerph16173120) with those of `paper-ga`, "
        "our version of its genetic algorithm, and of `memetic`, this project's own search. Each figure of "
        f"ours is the best of {counted(solver.replications, 'replication')} from seed {solver.seed}. "
        "The `memetic` cells of an experiment also try each other's plans; the `paper-ga` cells do not. "
        "`docs/guides/paper.md` explains how the paper was read and lists its misprints."
    )
    if changes:
        yield f"**This run departs from the experiment files:** {markdown_text('; '.join(changes))}."
    yield to_markdown(verdict_table(runs))


def _break_even(runs: Sequence[PaperResults], chart: Chart) -> Iterator[str]:
    yield "## Break-even carbon price"
    ours = [f"{break_even_as_claimed(run).evidence} with `{run.algorithm}`" for run in runs]
    yield (
        f"The paper has the electric fleet become the cheaper one {_CLAIM} CNY/kg; the two plans of its "
        f"Table 11 would cost the same at {printed_break_even():.2f}. We find {listed(ours)}. Each is where "
        "the cheapest plans that the algorithm found for the two fleets, at any price, cost the same."
    )
    yield from _spread_over_seeds(runs)
    yield _image(chart)
    columns = [Column("Carbon price (CNY/kg)"), Column("printed", 1), *_columns(runs, 1)]
    rows = [[price, printed_gap(price), *(run.gap(price) for run in runs)] for price in PRICES]
    note = (
        f"{chart.caption} The table and the markers give each price's own result, in CNY. "
        "The lines take the cheapest plans found at any price."
    )
    yield to_markdown(Table("gap", "", columns, rows, note))


def _spread_over_seeds(runs: Sequence[PaperResults]) -> Iterator[str]:
    low, high = CLAIMED_BREAK_EVEN
    rows: list[list[object]] = [
        [
            run.algorithm,
            len(prices),
            *np.percentile(prices, [0, 25, 50, 75, 100]).tolist(),
            sum(low < price <= high for price in prices),
        ]
        for run in runs
        if (prices := run.break_evens_by_seed())
    ]
    titles = "Lowest", "Lower quartile", "Median", "Upper quartile", "Highest"
    columns = [Column("Algorithm"), Column("Seeds"), *(Column(title, 2) for title in titles)]
    note = (
        "The break-even in CNY/kg from each seed's runs alone, one for each fleet at each of the paper's "
        "prices; 0 means that electric is always the cheaper. The wider this spread, the more the figure "
        "above owes to its seeds."
    )
    if rows:
        yield to_markdown(Table("seeds", "", [*columns, Column("In the paper's range")], rows, note))


def _inferences(runs: Sequence[PaperResults]) -> Iterator[str]:
    low, high = TABLE_PRICES[0], TABLE_PRICES[-1]
    fuel = [fixed(printed(FUEL, price, "emissions_kg"), 1) for price in (low, high)]
    context = {
        "I": "From Figures 6 and 7. Charging speed is one over the charge time, in charges an hour.",
        "II": f"The paper's tables give {fixed(printed_gap(low), 1)} to {fixed(printed_gap(high), 1)} CNY.",
        "III": (
            "This follows from the model, where the quota is a constant in the cost. A sweep therefore "
            "searches once for all quotas, so these rows check the costing and are not independent searches."
        ),
        "IV": f"The paper's fuel emissions go from {fuel[0]} to {fuel[1]} kg.",
    }
    yield "## The inferences"
    yield (
        f"A figure *falls* if it ends more than {NOISE:.0%} lower than it starts, and does so only in part "
        f"if a step on the way rises by more than {NOISE:.0%}. A fall *levels off* if its last step is at "
        f"most {LEVEL:.0%} as steep as the curve before it. A figure *hardly moves* if it stays within "
        f"{STEADY:.0%} of its mean. An inference holds if all its claims do, and in part if some do."
    )
    for inference in INFERENCES:
        rows = [[claim.text, *(_said(claim.test(run)) for run in runs)] for claim in inference.claims]
        rows.append(["Verdict", *map(inference.verdict, runs)])
        yield f"### Inference {inference.numeral}: {inference.subject}"
        yield to_markdown(
            Table("claims", "", [Column("Claim"), *_columns(runs)], rows, context[inference.numeral])
        )
        if inference.numeral == "III":
            yield _WHEN_THE_QUOTA_MATTERS


def _search(runs: Sequence[PaperResults]) -> Iterator[str]:
    rows: list[list[object]] = []
    for fleet in FLEETS:
        paper = printed(fleet, BASE_PRICE, "total_cost")
        for run in runs:
            found = run.cell(fleet, BASE_PRICE).statistics
            if found and paper:
                reached = f"{round(found.share_at_best * found.replications)} of {found.replications}"
                saving = 100 * (found.best / paper - 1)
                rows.append(
                    [fleet, run.algorithm, paper, found.best, found.median, found.worst, reached, saving]
                )
    columns = [
        *(Column("Fleet"), Column("Algorithm"), Column("Printed")),
        *(Column("Best", 2), Column("Median", 2), Column("Worst", 2)),
        *(Column("Runs at own best"), Column("Best against printed (%)", 1)),
    ]
    yield "## How much the search matters"
    yield to_markdown(
        Table(
            "search",
            "",
            columns,
            rows,
            "Total cost in CNY over the replications of Table 7. Own best is the best of that row.",
        )
    )


def _proofs(run: PaperResults) -> Iterator[str]:
    if not run.has_bounds:
        return
    yield "## What is proved"
    yield " ".join(study_claims(Grid(run.price))).replace(
        "The bounds", "Over all carbon prices and quotas of these tables and figures, the bounds", 1
    )
    swept = (
        ("Battery (kWh)", BATTERY_KEY, run.battery),
        ("Charge time (h)", CHARGE_TIME_KEY, run.charge_time),
    )
    rows = [
        [name, cell.values[key], cell.plan and cell.plan.total_cost, cell.lower_bound, proved_word(cell)]
        for name, key, study in swept
        for cell in study.cells
    ]
    columns = [
        Column("Swept"),
        Column("Value"),
        Column(run.algorithm, 2),
        Column("Lower bound", 2),
        Column("Proved"),
    ]
    yield to_markdown(
        Table("proofs", "", columns, rows, "The electric fleet's total cost in Figures 6 and 7, in CNY.")
    )


def _contents(tables: Sequence[Table], charts: Sequence[Chart]) -> Iterator[str]:
    yield "## Tables"
    yield "Each is laid out as in the paper. Its CSV file has one row for each printed figure."
    yield "\n".join(
        f"- [{table.title}]({table.name}.md) ([CSV]({table.name}.csv), [LaTeX]({table.name}.tex))"
        for table in tables
    )
    yield "## Figures"
    for chart in charts:
        yield _image(chart)
        yield f"{chart.caption} ([SVG]({chart.name}.svg))"


def _columns(runs: Sequence[PaperResults], decimals: int | None = None) -> list[Column]:
    return [Column(run.algorithm, decimals) for run in runs]


def _said(outcome: Outcome) -> str:
    return f"{outcome.verdict}: {outcome.evidence}"


def _image(chart: Chart) -> str:
    return f"![{chart.caption}]({chart.name}.png)"
