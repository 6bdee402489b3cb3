"""Sweeps: what they solve, store, share and write."""

import json
from itertools import pairwise

import pytest
from small_cases import TINY, read_rows, stored_runs, write_experiment, write_tiny

from evrp_cli.model.errors import InputError
from evrp_cli.model.evaluate import evaluate, with_policy_charging
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.running import replicate, search_spec
from evrp_cli.study.storage.folder import locked
from evrp_cli.study.sweep import load_study, run_experiment

PRICE, QUOTA, BATTERY = "carbon.price_per_kg", "carbon.quota_kg", "vehicles.electric.battery_kwh"
NO_REFINING = {"break_even_rounds": 0}


def sweep(path, overrides=None, out="out", **options):
    return run_experiment(load_experiment(path, overrides), path.parent / out, jobs=1, **options)


def test_running_again_does_only_what_is_missing(tmp_path):
    path = write_experiment(tmp_path, {PRICE: [0, 1]}, **NO_REFINING)
    assert sweep(path).solved == 2 * 2 * 2
    assert sweep(path).solved == 0
    assert sweep(path, {"solver.replications": 3}).solved == 2 * 2
    assert sweep(path, {f"sweep.{PRICE}": [0, 1.0, 5]}).solved == 2 * 2
    assert sweep(path, {f"sweep.{QUOTA}": [3, 4], "name": "renamed", "currency": "EUR"}).solved == 0


def test_a_changed_input_never_reuses_a_run(tmp_path, monkeypatch):
    path = write_experiment(tmp_path, {})
    sweep(path)
    assert sweep(path, {BATTERY: 21}).solved == 2  # the fuel fleet's runs still hold
    assert sweep(path, {"solver.iterations": 201}).solved == 4
    write_tiny(tmp_path, sites=TINY["sites"][:-1])
    assert sweep(path).solved == 4
    monkeypatch.setattr(search_spec, "search_version", lambda: "a later version")
    assert sweep(path).solved == 4


def test_experiments_can_share_one_store(tmp_path):
    path = write_experiment(tmp_path, {QUOTA: [0, 1]})
    first = sweep(path, store=tmp_path / "runs")
    second = sweep(path, out="other", store=tmp_path / "runs")
    assert (first.solved, second.solved, second.reused) == (4, 0, 4)
    assert load_study(tmp_path / "other").summary.equals(first.summary)


def test_the_quota_shifts_costs_and_is_listed_once_in_the_runs(tmp_path):
    study = sweep(write_experiment(tmp_path, {QUOTA: [0, 30]}, fleets=["fuel"]))
    assert list(study.summary["total_cost"]) == pytest.approx([70 + 25, 70 + 25 - 30])
    assert list(study.summary["best"]) == list(study.summary["total_cost"])
    assert len(read_rows(tmp_path / "out" / "runs.csv")) == 2


@pytest.mark.parametrize(("prices", "inside"), [([0, 5], True), ([0, 1], False)])
def test_the_break_even_is_solved_again_at_the_crossing(tmp_path, prices, inside):
    path = write_experiment(tmp_path, {PRICE: prices, QUOTA: [0, 9]})
    study = sweep(path)
    assert [found.values for found in study.break_evens] == [{QUOTA: 0}, {QUOTA: 9}]
    for found in study.break_evens:
        assert (found.fleet, found.price_per_kg) == ("electric", pytest.approx(2))
        assert (found.in_swept_range, found.settled) == (inside, True)
    assert study.solved == 3 * 2 * 2  # two swept prices and the crossing
    assert not sweep(path, NO_REFINING).break_evens[0].settled


@pytest.fixture(scope="module")
def noisy(tmp_path_factory, paper_path):
    """The paper's case with so little search that the cells would contradict each other."""
    keys = {PRICE: [0, 0.5, 5], QUOTA: [0, 90], BATTERY: [17, 22, 27]}
    solver = {"replications": 3, "iterations": 60}
    return write_experiment(tmp_path_factory.mktemp("noisy"), keys, paper_path, solver=solver, **NO_REFINING)


def test_no_cell_is_beaten_by_another_cells_plan(noisy):
    cells = [cell for cell in sweep(noisy).cells if cell.values[QUOTA] == 0]
    assert any(cell.borrowed_from for cell in cells)
    for cell in cells:
        for other in (other for other in cells if other.fleet == cell.fleet and other.plan):
            routes = [with_policy_charging(cell.instance, costed.route) for costed in other.plan.routes]
            rival = evaluate(cell.instance, cell.fleet, routes)
            assert not rival.feasible or cell.plan.total_cost <= rival.total_cost + 1e-6


def test_a_mixed_fleet_borrows_from_the_pure_fleets(tmp_path, paper_path):
    """The searches are so short that the mixed one often ends up dearer than a pure one."""
    fleets = ["electric", "fuel", "electric+fuel"]
    path = write_experiment(tmp_path, {"solver.seed": list(range(1, 9))}, paper_path, fleets=fleets)
    study = sweep(path, {"solver.iterations": 10, "solver.replications": 1, "max_vehicles": 3})
    assert any((cell.borrowed_from or "").startswith("fleet ") for cell in study.cells)
    for _, rows in study.summary.groupby("solver.seed"):
        costs = rows.set_index("fleet")["total_cost"]
        assert costs["electric+fuel"] == pytest.approx(costs.min())


def test_emissions_never_rise_with_price_and_the_quota_changes_no_route(noisy):
    study = sweep(noisy)
    for _, curve in study.summary.groupby(["fleet", QUOTA, BATTERY]):
        assert all(b <= a + 1e-9 for a, b in pairwise(curve["emissions_kg"]))
    for cell in study.cells:
        assert cell.plan.routes == study.cells[cell.solved_as - 1].plan.routes


def test_sharing_can_be_turned_off_and_leaves_the_runs_alone(noisy):
    shared, alone = sweep(noisy), sweep(noisy, {"share_plans": False})
    assert not alone.summary["borrowed"].any()
    assert alone.summary["total_cost"].equals(alone.summary["best"])
    assert alone.runs.equals(shared.runs)


def test_plans_are_not_shared_between_solver_settings(tmp_path, paper_path):
    path = write_experiment(tmp_path, {"solver.iterations": [20, 3000]}, paper_path, fleets=["fuel"])
    weak, strong = sweep(path).cells
    assert weak.borrowed_from is None
    assert weak.plan.total_cost > strong.plan.total_cost


def test_seeds_that_two_cells_have_in_common_run_once(tmp_path):
    study = sweep(write_experiment(tmp_path, {"solver.replications": [1, 3]}, fleets=["fuel"]))
    assert (study.solved, list(study.summary["replications"])) == (3, [1, 3])


def test_an_infeasible_cell_is_a_marked_row(tmp_path):
    # 2 kWh reach no customer and return. 8 kWh reach each of them, but not all in one tour.
    sweep(write_experiment(tmp_path, {BATTERY: [2, 8, 20]}, fleets=["electric"]))
    rows = read_rows(tmp_path / "out" / "summary.csv")
    assert [row["feasible"] for row in rows] == ["False", "False", "True"]
    assert all(row["reason"] and not row["total_cost"] for row in rows[:2])
    assert [path.name for path in (tmp_path / "out" / "plans").iterdir()] == ["cell-3.json"]


def test_a_failed_replication_is_reported_kept_apart_and_retried(tmp_path, monkeypatch, caplog):
    path, run_search = write_experiment(tmp_path, {}, fleets=["fuel"]), replicate.run_search

    def short_of_memory(instance, fleet, solver, seed, should_stop):
        if seed == 1:
            raise MemoryError("no room")
        return run_search(instance, fleet, solver, seed, should_stop)

    with monkeypatch.context() as patch:
        patch.setattr(replicate, "run_search", short_of_memory)
        study = sweep(path)
    assert (study.failed, study.cells[0].plan.total_cost) == (1, pytest.approx(95))
    assert [row["error"] for row in read_rows(tmp_path / "out" / "runs.csv")] == ["MemoryError: no room", ""]
    assert "MemoryError: no room" in caplog.text
    again = sweep(path)
    assert (again.solved, again.failed) == (1, 0)


def test_damaged_files_in_the_store_are_made_again(tmp_path):
    path, out = write_experiment(tmp_path, {}), tmp_path / "out"
    sweep(path)
    before = read_rows(out / "summary.csv")
    run, content = min(stored_runs(out).items())
    run.write_bytes(content[:40])
    assert load_study(out).missing == 1
    for damaged in (*out.glob("store/networks/*"), out / "manifest.json"):
        damaged.write_bytes(damaged.read_bytes()[:100])
        with pytest.raises(InputError, match="damaged; run the sweep again"):
            load_study(out)
    assert sweep(path).solved == 1
    assert read_rows(out / "summary.csv") == before


def test_a_stored_sweep_needs_neither_its_inputs_nor_the_same_search(tmp_path, monkeypatch):
    rates = [0.1, {"empty": 0.1, "full": 0.3}]
    path = write_experiment(tmp_path, {PRICE: [0, 5], "vehicles.fuel.l_per_km": rates})
    study = sweep(path)
    for file in tmp_path.glob("*.yaml"):
        file.unlink()
    moved = (tmp_path / "out").rename(tmp_path / "moved")
    monkeypatch.setattr(search_spec, "search_version", lambda: "a later version")
    loaded = load_study(moved)
    assert loaded.summary.equals(study.summary)
    assert loaded.break_evens == study.break_evens
    assert str(tmp_path) not in (moved / "manifest.json").read_text()


@pytest.mark.parametrize("name", ["thesis.tex", "summary.csv", "manifest.json"])
def test_a_folder_of_other_files_is_left_untouched(tmp_path, name):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text('{"format": 1}')
    with pytest.raises(InputError, match="files that no sweep wrote"):
        sweep(write_experiment(tmp_path, {}))
    assert {path.name: path.read_text() for path in (tmp_path / "out").iterdir()} == {name: '{"format": 1}'}


@pytest.mark.parametrize("name", ["manifest.json", "store/store.json"])
def test_another_format_is_refused(tmp_path, name):
    path, marker = write_experiment(tmp_path, {}), tmp_path / "out" / name
    sweep(path)
    marker.write_text(json.dumps(json.loads(marker.read_text()) | {"format": 2}))
    with pytest.raises(InputError, match="written in format 2"):
        sweep(path)


def test_a_second_sweep_keeps_out_of_a_folder_in_use(tmp_path):
    path = write_experiment(tmp_path, {})
    with locked(tmp_path / "out"), pytest.raises(InputError, match="another evrp command is writing"):
        sweep(path)
    assert sweep(path).solved == 4


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    sweep(write_experiment(tmp_path, {}, write_tiny(tmp_path, name="=1+1")))
    for table in ("summary.csv", "runs.csv"):
        assert read_rows(tmp_path / "out" / table)[0]["instance"] == "'=1+1"


def test_replacing_another_experiments_results_is_said(tmp_path, caplog):
    path = write_experiment(tmp_path, {}, fleets=["fuel"])
    sweep(path, {"name": "first"})
    sweep(path, {"name": "first"})
    assert not caplog.text
    assert sweep(path, {"name": "second"}).solved == 0
    assert "replacing the results of first" in caplog.text
