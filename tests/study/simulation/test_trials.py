"""Random days, and the estimates made from them."""

import math

import numpy as np
import pytest
from small_instances import electric, instance_of, on_line

import evrp_cli
from evrp_cli.study.simulation.leg_factors import random_days
from evrp_cli.study.simulation.trial_settings import TrialSettings

# A route that uses 20 of 22 kWh, at 1 a kWh.
TIGHT = instance_of(
    [on_line("depot", 0), on_line("a", 10)], electric(battery_kwh=22, price_per_kwh=1, cost_per_km=0)
)


def test_the_worked_example():
    """With sigma^2 = ln 1.01, the factor passes 1.1 on 15.7% of days, and 1.255 on 1%."""
    found = evrp_cli.simulate(TIGHT, [["a"]], consumption_cv=0.1, correlation=1, trials=4000)
    error = math.sqrt(0.157 * 0.843 / 4000)
    assert found.flat_share == found.routes[0].flat_share == pytest.approx(0.157, abs=3 * error)
    low, high = found.ci95["flat_share"]
    assert low < found.flat_share < high and high - low == pytest.approx(2 * 1.96 * error, rel=0.05)
    assert found.reserve_kwh == found.reserve_kwh_by_type["van"] == pytest.approx(20 * 0.255, abs=0.4)
    # A day's cost has a standard deviation of 2.
    low, high = found.ci95["mean_cost"]
    assert found.mean_cost == pytest.approx(20, abs=0.1)
    assert high - low == pytest.approx(2 * 1.96 * 2 / math.sqrt(4000), rel=0.05)
    assert found.ci95["late_share"] == pytest.approx((0, 1.96**2 / 4004), abs=1e-6)


def test_factors_have_the_stated_mean_spread_and_correlation_across_routes():
    days = random_days(TrialSettings(0.1, 0.5, 0.3, trials=5000), [1, 1])
    factors = np.array(list(days))[..., 0]  # by day, route, and consumption or time
    assert factors.mean(axis=0) == pytest.approx(np.ones((2, 2)), abs=0.025)
    assert factors.std(axis=0) == pytest.approx(np.array([[0.1, 0.5]] * 2), rel=0.06)
    expected = np.kron([[1, 0.3], [0.3, 1]], np.eye(2))
    assert np.corrcoef(np.log(factors).reshape(-1, 4).T) == pytest.approx(expected, abs=0.05)


def test_a_seed_repeats_its_result():
    one, again, other = (
        evrp_cli.simulate(TIGHT, [["a"]], consumption_cv=0.1, trials=np.int64(20), seed=seed)
        for seed in (1, 1, 2)
    )
    assert one == again and one.mean_cost != other.mean_cost


def test_a_plan_that_breaks_a_rule_as_written_is_said_to(caplog):
    found = evrp_cli.simulate(TIGHT, [["a"], ["a"]], time_cv=0.1, trials=1)
    assert not found.plan.feasible and found.ci95["mean_cost"] is None
    assert "breaks 1 rule even when nothing varies" in caplog.text


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("consumption_cv", [-0.1, math.nan, 10, "0.1", None]),
        ("time_cv", [-1, math.inf, True]),
        ("correlation", [-0.1, 1.1, math.nan]),
        ("trials", [0, 100_001, 2.5, 10**400]),
        ("seed", [-1, [1]]),
    ],
)
def test_a_bad_setting_is_refused_by_name(key, values):
    for value in values:
        with pytest.raises(evrp_cli.InputError, match=f"^{key}: "):
            evrp_cli.simulate(TIGHT, [["a"]], **{key: value})
