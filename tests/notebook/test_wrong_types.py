"""An argument of the wrong type is an InputError that names it."""

import numpy as np
import pandas as pd
import pytest
from small_cases import QUICK, TINY

import evrp_cli as evrp

FRAME = pd.DataFrame(TINY["sites"])
INSTANCE = evrp.load(TINY)
PLAN = evrp.check(INSTANCE, [["a", "b", "c"]], "fuel")
STUDY = {"instance": TINY, "fleets": ["fuel"], "solver": QUICK}
INVESTMENT = {
    **{"instance": TINY, "years": 1, "days": [{"name": "a", "per_year": 200}]},
    **{"own": {"fuel": {"purchase": 1}}, "solver": QUICK},
}
RIGHT = {
    "load": {"path": TINY, "overrides": None},
    "solve": {"instance": TINY, "fleets": None, "jobs": 1, "replications": 1},
    "check": {"instance": TINY, "plan": PLAN, "fleet": None},
    "to_frame": {"result": PLAN},
    "plot_routes": {"result": PLAN, "instance": INSTANCE},
    "sweep": {"experiment": STUDY, "overrides": None, "out": None, "jobs": 1, "scheduler": None},
    "invest": {"investment": INVESTMENT, "overrides": None, "out": None, "jobs": 1, "scheduler": None},
    "load_study": {"out": None},
    "load_decision": {"out": None},
}
WRONG = [FRAME, FRAME["x"], np.eye(2), 2.5, True, b"x", object(), [1], {(1, 2): 3}, INSTANCE]


@pytest.mark.parametrize(
    ("function", "name"), [(one, name) for one, names in RIGHT.items() for name in names]
)
def test_each_argument_refuses_what_it_does_not_take(function, name):
    for value in WRONG[:-1] if name == "instance" else WRONG:
        with pytest.raises(evrp.InputError, match=name):
            getattr(evrp, function)(**RIGHT[function] | {name: value})


def test_save_names_its_wrong_argument(tmp_path):
    with pytest.raises(evrp.InputError, match="result: expected .*or a Plan with its instance, not Plan"):
        evrp.save(PLAN, tmp_path)
    with pytest.raises(evrp.InputError, match="out: expected a folder's name, not NoneType"):
        evrp.save(evrp.solve(TINY, np.array(["fuel"]), jobs=np.int64(1), **QUICK), None)


@pytest.mark.parametrize(
    ("function", "source", "keys"),
    [
        (evrp.load, TINY, "name day extra_sites columns travel vehicles.fuel sites.a.x carbon.price_per_kg"),
        (evrp.sweep, STUDY, "instance fleets set sweep solver together sweep.name solver.seed set.day"),
        (evrp.invest, INVESTMENT, "instance days own own.fuel baseline what_if days.a.set days.a.per_year"),
    ],
    ids=["load", "sweep", "invest"],
)
def test_a_key_that_takes_no_table_says_so(function, source, keys):
    for key in keys.split():
        for value in (FRAME, [FRAME], INSTANCE, object(), {None: 1}):
            with pytest.raises(evrp.InputError, match=key.rpartition(".")[2]):
                function(source, {key: value})


@pytest.mark.parametrize("value", [FRAME, FRAME.to_dict("records")], ids=["frame", "records"])
def test_one_table_is_no_sweep(value):
    with pytest.raises(evrp.InputError, match="sweep.sites: expected a list of tables"):
        evrp.sweep(STUDY, {"sweep.sites": value})


@pytest.mark.parametrize("matrix", [[], [1, 2], [[1, 2], [3]], np.zeros((4, 4), "M8[D]"), np.ones((4, 4, 4))])
def test_a_matrix_that_is_no_square_of_numbers_is_refused(matrix):
    with pytest.raises(evrp.InputError, match="travel.time_matrix: expected"):
        evrp.load(TINY, {"travel.time_matrix": matrix})


def test_solve_takes_no_overrides():
    with pytest.raises(evrp.InputError, match="overrides: unknown key"):
        evrp.solve(TINY, overrides={"name": "x"})


def test_a_plan_is_not_drawn_on_another_instance():
    with pytest.raises(evrp.InputError, match="instance: it has no site c"):
        evrp.plot_routes(PLAN, evrp.load(TINY, {"sites": FRAME[:3]}))
