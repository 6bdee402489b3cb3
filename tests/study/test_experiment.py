"""Reading an experiment and expanding it into cells."""

import pytest
from repository import CONFIGS
from small_cases import write_experiment, write_tiny

from evrp_cli.algorithms.plugin import PluginFile
from evrp_cli.algorithms.registry import using
from evrp_cli.model.errors import InputError
from evrp_cli.study.design.sweep_cells import expand
from evrp_cli.study.experiment import load_experiment

PRICE, QUOTA, BATTERY = "carbon.price_per_kg", "carbon.quota_kg", "vehicles.electric.battery_kwh"


def design_of(path, overrides=None):
    return expand(load_experiment(path, overrides))


EXPERIMENTS = sorted({*CONFIGS.glob("*.yaml")} - {CONFIGS / "replacement.yaml"})


@pytest.mark.parametrize("path", EXPERIMENTS, ids=lambda path: path.stem)
def test_every_shipped_experiment_has_cells_worth_solving(path):
    with using([PluginFile.read(CONFIGS / "reinsert.py")]):
        assert all(search.seeds for search in design_of(path).searches)


def test_cells_that_cannot_differ_in_their_plan_share_a_search(tmp_path):
    design = design_of(write_experiment(tmp_path, {PRICE: [0, 1], QUOTA: [0, 5, 9], BATTERY: [15, 20]}))
    assert len(design.cells) == 2 * 3 * 2 * 2
    # Electric: 2 prices x 2 batteries. Fuel: 2 prices.
    assert sorted(search.fleet for search in design.searches) == 4 * ["electric"] + 2 * ["fuel"]


@pytest.mark.parametrize(
    ("bounds", "values"),
    [((0, 0.3, 0.1), [0, 0.1, 0.2, 0.3]), ((20, 70, 20), [20, 40, 60]), ((3, 1, -1), [3, 2, 1])],
)
def test_a_range_gives_the_values_as_one_would_type_them(tmp_path, bounds, values):
    path = write_experiment(tmp_path, {PRICE: dict(zip(("from", "to", "step"), bounds, strict=True))})
    assert load_experiment(path).config.values(PRICE) == values


def test_keys_that_move_together_are_read_in_step():
    cells = design_of(CONFIGS / "fleet-mix.yaml").cells
    counts = {tuple(vehicle.count for vehicle in cell.instance.vehicles.values()) for cell in cells}
    assert counts == {(0, 3), (1, 2), (2, 1), (3, 0)}


def test_overrides_reach_the_instance_the_solver_and_the_sweep(tmp_path):
    path = write_experiment(tmp_path, {PRICE: [0, 1], QUOTA: [0, 5]})
    overrides = {BATTERY: 17, "solver.seed": 9, f"sweep.{PRICE}": [3, 4], QUOTA: 7, "fleets": ["electric"]}
    cells = design_of(path, overrides).cells
    assert [cell.values for cell in cells] == [{PRICE: 3, QUOTA: 7}, {PRICE: 4, QUOTA: 7}]
    assert cells[0].instance.vehicles["electric"].battery_kwh == 17
    assert cells[0].search.seeds == range(9, 11)


def test_one_option_is_swept_and_the_others_stay(tmp_path):
    (plugin := tmp_path / "mine.py").write_text("def solve(problem, seed, budget, **options): ...")
    solver = {"algorithm": "mine", "options": {"depth": 1, "width": 5}}
    path = write_experiment(
        tmp_path, {"solver": {"options": {"depth": [2, 3]}}}, solver=solver, fleets="fuel"
    )
    with using([PluginFile.read(plugin)]):
        cells = design_of(path, {"solver.options.width": 6, "baseline.options.depth": 3}).cells
    assert [cell.search.solver.options for cell in cells] == [
        {"depth": 2, "width": 6},
        {"depth": 3, "width": 6},
    ]


def test_nested_keys_mean_the_same_as_dotted_ones(tmp_path):
    path = write_experiment(tmp_path, {"carbon": {"price_per_kg": [0, 1]}})
    assert load_experiment(path).config.sweep == {PRICE: [0, 1]}


def test_instances_with_one_name_are_told_apart(tmp_path):
    (tmp_path / "other").mkdir()
    write_tiny(tmp_path / "other")
    cells = design_of(write_experiment(tmp_path, {}), {"instance": ["tiny.yaml", "other/tiny.yaml"]}).cells
    assert {cell.instance_name for cell in cells} == {"tiny (1)", "tiny (2)"}


def test_a_name_cannot_lead_out_of_the_results_folder(tmp_path):
    assert load_experiment(write_experiment(tmp_path, {}, name="../../etc")).file_name == "etc"


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"sweep.vehicles.electric.batery_kwh": [1]}, "did you mean battery_kwh"),
        ({f"sweep.{BATTERY}": [20, -1]}, "battery_kwh=-1"),
        ({f"sweep.{PRICE}": []}, "expected a list"),
        ({f"sweep.{PRICE}": 3}, "expected a list"),
        ({f"sweep.{PRICE}": {"from": 0, "to": 1, "step": 0}}, "step must not be 0"),
        ({f"sweep.{PRICE}": {"from": 2, "to": 1, "step": 1}}, "swap from and to"),
        ({f"sweep.{PRICE}": {"from": 0, "to": 1}}, "step: this key is required"),
        ({f"sweep.{PRICE}": {"from": 0, "to": 1e9, "step": 1e-9}}, "cells, and the limit is 100,000"),
        ({"solver.replications": 25_001}, "100,004 runs"),
        ({"solver.replication": 3}, "did you mean replications"),
        ({"sweep.solver.algorithm": ["memetic", "genetic"]}, "genetic"),
        ({"fleets": ["electirc"]}, "did you mean electric"),
        ({"instance": "gone.yaml"}, "there is no file"),
        ({"together": [[PRICE, QUOTA]]}, "carbon.quota_kg is not swept"),
        ({f"sweep.{QUOTA}": [1], "together": [[PRICE, QUOTA]]}, "equally many values"),
        ({"solver": [1]}, "expected lines of KEY: VALUE"),
    ],
)
def test_bad_input_is_refused_with_file_and_cause(tmp_path, overrides, message):
    with pytest.raises(InputError, match=f"(?s)study.yaml.*{message}"):
        design_of(write_experiment(tmp_path, {PRICE: [0, 1]}), overrides)


def test_the_run_limit_itself_is_allowed_and_the_quota_does_not_count(tmp_path):
    path = write_experiment(tmp_path, {PRICE: [0, 1], QUOTA: [0, 1, 2]}, solver={"replications": 25_000})
    assert sum(len(search.seeds) for search in design_of(path).searches) == 100_000


def test_nested_keys_under_set_leave_their_siblings_alone(tmp_path, paper_path):
    rate = {"empty": 0.2, "full": 0.3}
    nested = {"windows": {"early_cost_per_h": 5}, "vehicles": {"fuel": {"l_per_km": rate}}}
    instance = design_of(write_experiment(tmp_path, {}, paper_path), {"set": nested}).cells[0].instance
    assert (instance.windows.early_cost_per_h, instance.windows.late_cost_per_h) == (5, 30)
    assert (instance.vehicles["fuel"].l_per_km.full, instance.vehicles["fuel"].fixed_cost) == (0.3, 100)


def test_a_swept_key_can_be_set_to_a_range(tmp_path):
    path = write_experiment(tmp_path, {PRICE: [7]})
    assert load_experiment(path, {PRICE: {"from": 0, "to": 1, "step": 0.5}}).config.values(PRICE) == [
        0,
        0.5,
        1,
    ]


BIG = {"drive": "fuel", "payload_t": 3, "l_per_km": {"empty": 1, "full": 2}, "price_per_l": 2, "kg_per_l": 2}


@pytest.mark.parametrize("fixed", [{"vehicles.3.5t": BIG}, {"vehicles": {"3.5t": BIG}}])
def test_a_whole_mapping_adds_a_vehicle_type(tmp_path, fixed):
    cells = design_of(write_experiment(tmp_path, {"vehicles.3.5t.count": [2]}, set=fixed)).cells
    assert [cell.search.fleet for cell in cells] == ["electric", "fuel", "3.5t"]
    added = cells[-1].instance.vehicles["3.5t"]
    assert (added.payload_t, added.count, added.l_per_km.full) == (3, 2, 2)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"count": 1}, "did you mean fuel.*to add a type"),
        ({"drive": "fuel"}, "payload_t: this key is required"),
    ],
)
def test_part_of_a_mapping_adds_no_vehicle_type(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        design_of(write_experiment(tmp_path, {}, set={"vehicles.fule": keys}))
