"""The Python API."""

import numpy as np
import pytest
from small_cases import QUICK, write_experiment, write_tiny

import evrp_cli


def test_load_and_solve(tmp_path):
    instance = evrp_cli.load(write_tiny(tmp_path), {"carbon.price_per_kg": np.float64(4)})
    result = evrp_cli.solve(instance, **QUICK)
    totals = {fleet: plan.total_cost for fleet, plan in result.plans.items()}
    assert totals == pytest.approx({"electric": 110 + 4 * 5, "fuel": 70 + 4 * 25})
    assert result.break_evens[0].price_per_kg == pytest.approx(2)


def test_sweep_takes_arrays_returns_a_frame_and_leaves_nothing_behind(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = write_experiment(tmp_path, {}, fleets=["fuel"])
    frame = evrp_cli.sweep(path, {"sweep.carbon.price_per_kg": np.linspace(0, 2, 3)})
    assert list(frame["total_cost"]) == pytest.approx([70, 95, 120])
    assert {path.name for path in tmp_path.iterdir()} == {"study.yaml", "tiny.yaml"}


def test_an_unknown_solver_setting_is_an_input_error(tmp_path):
    with pytest.raises(evrp_cli.InputError, match="did you mean replications"):
        evrp_cli.solve(write_tiny(tmp_path), "fuel", replicatons=2)
