"""Solver settings are ranked by the objective, with every run counted, and differ only by a test."""

import logging
import random
import subprocess
import sys
from dataclasses import replace

import pytest
from repository import PAPER
from scipy import stats
from small_cases import write_experiment
from studies import cell_of, paper_instance, reference_plans

import evrp_cli
from evrp_cli.formats.settings.presentation import Presentation
from evrp_cli.report.charts.cell_charts import convergence_charts
from evrp_cli.report.findings import cautions, findings
from evrp_cli.report.grid import Grid
from evrp_cli.report.tables.latex import to_latex
from evrp_cli.report.tables.study_tables import statistics_table
from evrp_cli.report.tables.summary_tables import comparison_tables
from evrp_cli.study.analysis.noise.comparison import comparisons, holm
from evrp_cli.study.analysis.noise.gaps import Gaps
from evrp_cli.study.analysis.sweep_analysis import with_summaries
from evrp_cli.study.results.fleet_result import Replication
from evrp_cli.study.results.sweep_result import StudyResult


def study_of(*cases, objective="cost"):
    """A case has a list of runs for each effort from 1 up. A run is a cost, (vehicles, cost), or None."""
    instance, cells = paper_instance(objective=objective), []
    cell = cell_of(1, instance, "fuel", reference_plans("fuel"), {})
    for name, case in enumerate(cases):
        for effort, runs in enumerate(case, start=1):
            figures = (run if isinstance(run, tuple) else (3, run) for run in runs)
            replications = tuple(
                Replication(seed, cost is not None, cost, vehicles=vehicles)
                for seed, (vehicles, cost) in enumerate(figures)
            )
            place = {"number": len(cells) + 1, "instance_name": f"case {name}"}
            cells.append(replace(cell, **place, values={"solver.effort": effort}, replications=replications))
    return StudyResult(name="study", axes=(("solver.effort",),), cells=tuple(cells))


def headline(study):
    return findings(Grid(study))[0]


def test_a_small_difference_among_scattered_runs_is_not_a_finding():
    rng = random.Random(1)
    first = [rng.gauss(1605, 100) for _ in range(10)]
    second = [cost - 1.4 for cost in first]
    study = study_of([first, second])
    assert comparisons(study)[0].p_holm == stats.mannwhitneyu(second, first).pvalue
    assert headline(study).startswith("There is no detectable difference between solver.effort 1 and")
    assert not any("solver.effort" in finding for finding in findings(Grid(study))[1:])


def test_fewer_vehicles_win_whatever_they_cost_where_they_come_first():
    case = [[(2, 300.0 + n) for n in range(6)], [(1, 400.0 + n) for n in range(6)]]
    assert comparisons(study_of(case))[0].verdict == "worse"
    assert headline(study_of(case, objective="vehicles-then-cost")) == (
        "The search finds better plans with solver.effort 2 than with solver.effort 1 "
        "(Mann-Whitney's test, p = 0.0022). Its median run uses 1 vehicle, against 2."
    )


def test_an_infeasible_run_ranks_last_and_is_pointed_out():
    study = study_of([[200.0 + n for n in range(12)], [100.0, *[None] * 11]])
    assert comparisons(study)[0].verdict == "worse"
    assert headline(study).endswith("It has a feasible plan in 12 of 12 runs, against 1 of 12.")
    assert "11 of 24 runs found no feasible plan" in " ".join(cautions(Grid(study)))


def test_one_large_instance_does_not_outweigh_many_small_ones():
    cases = [[[100.0], [90.0 - n]] for n in range(9)] + [[[1e6], [1.001e6]]]
    [found] = comparisons(study_of(*cases))
    gaps = [(second - first) / min(first, second) for (first,), (second,) in cases]
    assert (found.verdict, found.record, found.p_holm) == ("better", (9, 0, 1), stats.wilcoxon(gaps).pvalue)


def test_cases_that_disagree_give_no_winner():
    low, high = ([start + n for n in range(8)] for start in (100.0, 200.0))
    assert "better plans in some cases and worse ones in others" in headline(
        study_of([low, high], [high, low])
    )


def test_cells_that_share_their_runs_are_one_case():
    study = study_of(*[[[100.0], [90.0]]] * 8)
    cells = (
        replace(cell, solved_as=2 - cell.number % 2 if cell.number > 2 else None) for cell in study.cells
    )
    [found] = comparisons(replace(study, cells=tuple(cells)))
    assert (len(found.cases), found.verdict) == (1, "undecided")


def test_equal_settings_are_seldom_told_apart():
    rng = random.Random(2)
    studies = (study_of([[rng.gauss(100, 5) for _ in range(10)] for _ in range(4)]) for _ in range(100))
    assert sum(any(one.verdict != "undecided" for one in comparisons(study)) for study in studies) <= 8


@pytest.mark.parametrize(("cases", "runs"), [(1, 10), (3, 6), (20, 3)])
@pytest.mark.thorough("1-10", "20-3")
def test_about_5_percent_or_fewer_of_comparisons_of_equal_settings_are_decided(cases, runs):
    rng = random.Random(cases)

    def run(size):  # skewed, and now and then without a plan
        return None if rng.random() < 0.03 else size * (1 + rng.expovariate(50))

    def verdict():
        sizes = [rng.uniform(100, 10_000) for _ in range(cases)]
        drawn = ([[run(size) for _ in range(runs)] for _ in range(2)] for size in sizes)
        return comparisons(study_of(*drawn))[0].verdict

    # At a true 5%, 30 are expected, and more than 42 has a chance of about 1%.
    assert sum(verdict() != "undecided" for _ in range(600)) <= 42


def test_the_rows_of_a_chosen_baseline_count_failed_and_infeasible_runs():
    first, second, third = (
        [100.0, 101, 102, 103, 104],
        [105.0, 106, 107, 108, 110],
        [100.0, 110, None, None, None],
    )
    study = replace(study_of([first, second, third]), presentation=Presentation(baseline={"effort": 2}))
    failed = replace(study.cells[2].replications[-1], error="plug-in mine raised ValueError")
    cell = replace(study.cells[2], replications=(*study.cells[2].replications[:-1], failed))
    better, poor = with_summaries(replace(study, cells=(*study.cells[:2], cell))).comparison.values.tolist()
    p_better = stats.mannwhitneyu(first, second).pvalue
    p_poor = stats.mannwhitneyu([100, 110, 1e9, 1e9, 1e9], second, method=stats.PermutationMethod()).pvalue
    assert better == [1, 1, 0, 0, pytest.approx(2), 1, "mann-whitney", p_better, 2 * p_better, "better"]
    assert poor == [3, 0, 0, 1, pytest.approx(5), 0.4, "mann-whitney", p_poor, p_poor, "undecided"]


def test_a_setting_with_the_runs_of_another_has_a_row_but_is_no_further_test():
    study = study_of([[200.0, 201, 202, 203], [100.0, 101, 102, 103]] * 2)
    cells = tuple(replace(cell, solved_as=2 - cell.number % 2) for cell in study.cells)
    first, as_baseline, as_first = with_summaries(replace(study, cells=cells)).setting_results
    assert first.p_holm == first.p_value and first[1:] == as_first[1:]
    assert (as_baseline.ties, as_baseline.test, as_baseline.verdict) == (1, None, "undecided")
    assert [row[0] for row in comparison_tables(Grid(replace(study, cells=cells)))[0].rows] == [1, 2]


def test_saving_money_with_an_extra_vehicle_is_a_gap_where_vehicles_come_first():
    [found] = comparisons(study_of([[(2, 300.0)], [(3, 200.0)]], objective="vehicles-then-cost"))
    assert found.standing.mean_gap_percent == 50


def test_a_run_counts_against_the_clock_from_when_it_has_a_plan():
    study = study_of([[100.0], [102.0, None]])
    run, without = study.cells[1].replications
    runs = replace(run, seconds=9, progress=((1, 150.0), (3, 102.0))), without
    traces = Gaps(study).traces(replace(study.cells[1], replications=runs))
    assert list(traces) == [[(1, 50), (3, pytest.approx(2))], []]


def test_scipy_is_not_imported_for_a_report():
    code = "import sys, evrp_cli.report.build, evrp_cli.study.sweep; sys.exit('scipy.stats' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_three_tied_runs_against_three_decide_nothing():
    [found] = comparisons(study_of([[100.0] * 3, [110.0] * 3]))
    assert (found.p_holm, found.verdict) == (pytest.approx(2 / 20), "undecided")


def test_too_few_cases_for_the_correction_give_the_record_and_ask_for_instances():
    said = headline(study_of(*([[100.0], [110.0 + n], [120.0 + n]] for n in range(6))))
    assert "too few cases for any verdict" in said and said.count("behind in 6") == 2
    assert said.endswith("To get one, add instances.")


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        ([None] * 6, "says nothing about its plans."),
        ([None] + [200.0] * 5, "but 1 of the 6 runs with solver.effort 2 failed."),
    ],
)
def test_failed_runs_are_named_in_the_headline_and_under_the_table(runs, words):
    study = study_of([[100.0] * 6, runs])
    failed = tuple(
        run if run.feasible else replace(run, error="crash") for run in study.cells[1].replications
    )
    study = replace(study, cells=(study.cells[0], replace(study.cells[1], replications=failed)))
    assert words in headline(study)
    assert "of the 6 runs with solver.effort 2 failed" in comparison_tables(Grid(study))[0].note


def test_only_runs_well_past_their_time_limit_are_called_unequal():
    study = study_of([[100.0], [90.0]])
    cells = tuple(
        replace(
            cell,
            solver=cell.solver.model_copy(update={"time_limit": 0.2}),
            replications=(replace(cell.replications[0], seconds=seconds),),
        )
        for cell, seconds in zip(study.cells, (0.22, 1.2), strict=True)
    )
    [said] = (one for one in cautions(Grid(replace(study, cells=cells))) if "unequal" in one)
    assert "solver.effort 2, 1 run" in said and said.endswith("1.2 s of 0.2 s.")


def test_holms_correction():
    # The smallest times 3, the next times 2, and the last no lower than the one before it.
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def swept(folder, instance, sweep, **keys):
    evrp_cli.sweep(write_experiment(folder, sweep, instance, **keys), out=folder / "out", jobs=1)
    return Grid(evrp_cli.load_study(folder / "out"))


@pytest.mark.usefixtures("blank_figures")
def test_a_key_of_an_algorithm_that_no_cell_runs_is_warned_of(tmp_path, caplog):
    with caplog.at_level(logging.WARNING, "evrp"):
        grid = swept(tmp_path, None, {"solver.hill_climbing": [0, 100]})
    warning = "Sweeping solver.hill_climbing changes nothing: it belongs to paper-ga, which no cell runs."
    assert warning in caplog.text and warning in cautions(grid)[0]
    assert not any("hill_climbing" in finding for finding in findings(grid))


@pytest.mark.slow
@pytest.mark.thorough
def test_an_ablation_shows_all_its_curves_and_keeps_its_keys_in_every_part_of_a_table(tmp_path):
    sweep = {"solver.crossover": [0, 0.9], "solver.hill_climbing": [0, 100], "solver.mutation": [0.05, 0.5]}
    solver = {"algorithm": "paper-ga", "replications": 2, "generations": 100}
    grid = swept(tmp_path, PAPER, sweep, fleets=["fuel"], solver=solver)
    assert "too few runs for any verdict" in findings(grid)[0]
    assert (tmp_path / "out/figures/convergence.svg").read_text().count("solver.crossover") == 8
    assert "are shown" not in next(convergence_charts(grid)).caption
    text = to_latex(statistics_table(grid))
    assert {text.count(word) for word in ("crossover", "climbing", "mutation", "Fleet")} == {
        text.count("toprule")
    }


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_on_a_benchmark_the_algorithm_with_fewer_vehicles_is_named_first(benchmarks_dir, tmp_path):
    sweep = {"solver.algorithm": ["memetic", "paper-ga"]}
    grid = swept(tmp_path, benchmarks_dir / "evrptw/rc201C10.txt", sweep, solver={"replications": 2})
    assert findings(grid)[0].startswith(
        "With algorithm memetic, every run beat every run with algorithm paper-ga"
    )
    assert "too few runs" in findings(grid)[0]


def test_runs_too_few_for_the_number_of_settings_are_said_to_be():
    settings = [[cost + run for run in range(4)] for cost in (400.0, 300.0, 200.0, 100.0)]
    assert headline(study_of(settings[:2])).startswith("The search finds better plans")
    assert headline(study_of(settings)).endswith("To get one, raise solver.replications.")


@pytest.mark.usefixtures("blank_figures")
def test_a_real_sweep_counts_each_infeasible_run_once(tmp_path):
    sweep = {"solver.iterations": [10, 20], "carbon.quota_kg": [0, 30]}  # the quotas share their runs
    study = swept(tmp_path, PAPER, sweep, fleets=["fuel"], solver={"replications": 2}).study
    cells = (
        replace(cell, replications=(Replication(1, False, None), cell.replications[1]))
        for cell in study.cells
    )
    assert "2 of 4 runs found no feasible plan" in " ".join(
        cautions(Grid(replace(study, cells=tuple(cells))))
    )
