"""group_by, baseline, tables and figure_width_mm, from the experiment to a stored sweep's design."""

import re

import pytest
from small_cases import write_experiment

from evrp_cli.model.errors import InputError
from evrp_cli.study.design.families import class_of, makes_another_instance
from evrp_cli.study.design.sweep_cells import expand
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.storage.manifest import read_manifest, write_manifest
from evrp_cli.study.storage.store import RunStore

PRICE, EFFORT, SEED = "carbon.price_per_kg", "solver.effort", "solver.seed"
SWEEP = {PRICE: [0, 1], EFFORT: [1, 2, 4], SEED: [1, 11, 21]}


def experiment_with(folder, keys):
    return load_experiment(write_experiment(folder, SWEEP), keys)


def test_the_keys_survive_the_manifest(tmp_path):
    table = {"rows": PRICE, "columns": ["fleet", EFFORT], "values": "median", "name": "costs"}
    keys = {"group_by": "class", "baseline": {EFFORT: 2}, "tables": table, "figure_width_mm": 84}
    experiment = experiment_with(tmp_path, keys)
    design, store = expand(experiment), RunStore(tmp_path / "out/store")
    store.create()
    store.save_network(design.cells[0].instance.network)
    write_manifest(tmp_path / "out", experiment, design, store, [])
    stored = read_manifest(tmp_path / "out").design
    assert stored.presentation.model_dump() == {
        "group_by": ["class"],
        "baseline": {EFFORT: 2, SEED: 1},
        "tables": [table | {"rows": [PRICE], "values": ["median"], "caption": None}],
        "figure_width_mm": 84,
    }
    assert {cell.instance_class for cell in stored.cells} == {"tiny"}


@pytest.mark.parametrize(
    "keys",
    [
        {"baseline": {"effort": 4.0}},
        {"baseline": {EFFORT: "4"}},
        {"baseline": {"solver": {"effort": 4}}},
        {"baseline": {EFFORT: 2}, "baseline.solver.effort": 4},
    ],
)
def test_a_baseline_may_be_nested_or_set(tmp_path, keys):
    assert experiment_with(tmp_path, keys).config.presentation.baseline == {EFFORT: 4, SEED: 1}


def test_a_baseline_takes_along_the_keys_in_step_with_it(tmp_path):
    experiment = experiment_with(tmp_path, {"baseline": {EFFORT: 4}, "together": [[EFFORT, SEED]]})
    assert experiment.config.presentation.baseline == {EFFORT: 4, SEED: 21}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"group_by": "carbon.price"}, f"group_by: carbon.price is not swept; did you mean {PRICE}?"),
        ({"group_by": [PRICE, PRICE]}, f"group_by: {PRICE} is listed twice"),
        ({"baseline": {EFFORT: 3}}, f"baseline: {EFFORT} is never 3; it is swept through 1, 2, 4"),
        ({"baseline": {PRICE: 0}}, f"baseline: {PRICE} is not a swept solver key"),
        ({"baseline": {EFFORT: 1}, "sweep": {}}, "baseline: no solver key is swept"),
        ({"baseline": "memetic"}, "baseline: expected keys with values"),
        ({"baseline": {EFFORT: 1, SEED: 11}, "together": [[EFFORT, SEED]]}, "never have these values"),
        ({"baseline": {EFFORT: 1}, PRICE: [0, 1, 2], "together": [[EFFORT, PRICE]]}, "are not compared"),
        ({"tables": {"columns": "fleet"}}, "rows: this key is required"),
        ({"tables": {"rows": "flet"}}, "tables (item 1).rows: flet is not swept; did you mean fleet?"),
        ({"tables": {"rows": "fleet", "columns": "fleet"}}, "fleet is in both rows and columns"),
        ({"tables": {"rows": "fleet", "values": "totl_cost"}}, "did you mean total_cost?"),
        ({"tables": {"rows": "fleet", "colums": PRICE}}, "tables.colums: unknown key; did you mean columns?"),
        ({"tables": {"rows": "fleet", "name": "../a"}}, "name: a name has up to 60 letters"),
        ({"tables": 2 * [{"rows": "fleet", "name": "a"}]}, "another table is also called a"),
        ({"figure_width_mm": 3.5}, "figure_width_mm: must be at least 50"),
    ],
)
def test_a_mistake_is_named(tmp_path, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        expand(experiment_with(tmp_path, keys))


def test_a_class_is_the_start_of_a_name():
    classes = {"rc107_21": "rc1", "c101C5": "c1", "R201": "R2", "C1_10_4": "C1", "tc0c10s2cf1": "tc0"}
    classes |= {"X-n101-k25": "X", "CMT12": "CMT", "north-3": "north", "day2024": "day", "07": "07"}
    assert {name: class_of(name) for name in classes} == classes


def test_only_keys_that_choose_the_customers_make_another_instance():
    assert all(map(makes_another_instance, ("generate.seed", "generate", "sites", "day", "where.region")))
    assert not any(map(makes_another_instance, (PRICE, SEED, "sites.station.price_per_kwh")))
