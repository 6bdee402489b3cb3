"""Drawing futures, and what a matrix of their costs is said to show."""

import numpy as np
import pytest
from studies import AWKWARD

from evrp_cli.formats.settings.uncertain import Distribution
from evrp_cli.report.charts.canvas import rendered
from evrp_cli.report.charts.future_charts import future_charts
from evrp_cli.report.claims.future_claims import future_cautions, future_findings
from evrp_cli.report.outlook import Outlook
from evrp_cli.report.words.key_names import Key
from evrp_cli.study.uncertainty.robustness import Robustness
from evrp_cli.study.uncertainty.sampling import draw
from evrp_cli.study.uncertainty.sensitivity import first_order

UNIT = Distribution(uniform=[0, 1])
SAMPLE = draw({"x": UNIT, "y": UNIT}, {}, 256, 1)
X, Y = SAMPLE.draws.T


def outlook(**costs):
    found = Robustness(SAMPLE, tuple(costs), np.column_stack([0 * X + cost for cost in costs.values()]))
    return Outlook(found, {key: Key(key, key) for key in "xy"})


def test_more_futures_keep_the_first_and_a_normal_is_cut_and_not_clipped():
    keys = {"a": Distribution(normal=[0, 1]), "b": Distribution(triangular=[0, 0, 3])}
    many = draw(keys, {"a": (0, 7)}, 512, 3).draws
    assert (draw(keys, {"a": (0, 7)}, 100, 3).draws == many[:100]).all()
    # Half a normal has the mean sqrt(2 / pi), and a triangle that of its corners.
    assert many.mean(axis=0) == pytest.approx([0.798, 1], abs=0.005)


def test_the_indices_of_the_ishigami_function_lie_in_their_intervals():
    draws = draw(dict.fromkeys("abc", Distribution(uniform=[-np.pi, np.pi])), {}, 256, 1).draws
    a, b, c = draws.T
    found = first_order(draws, np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a))
    for estimate, truth in zip(found, (0.314, 0.442, 0), strict=True):
        assert estimate.low <= truth <= estimate.high
        assert estimate.value == pytest.approx(truth, abs=0.04)
    assert first_order(draws[:10], a[:10]) is None


def test_a_tie_is_shared_equally():
    shown = outlook(a=1, b=np.maximum(1, X + 0.5), c=2)
    assert [one.cheapest.value for one in shown.found.standings] == [0.75, 0.25, 0]
    assert "In 128 futures several tie, and each gets an equal part." in future_findings([shown])[1]
    assert future_findings([outlook(a=X, b=X)])[0] == "The a and b fleets tie in all 256 futures."


def test_a_lead_within_the_sampling_error_is_no_finding():
    headline, _, regret, _ = future_findings([outlook(a=X, b=0.52)])
    assert headline.startswith("No fleet leads beyond the sampling error")
    assert regret.startswith("No difference beyond the sampling error")
    clear = future_findings([outlook(a=X + Y / 10, b=0.75)])[0]
    assert clear == "The a fleet is cheapest in 70% of 256 futures, and the x decides."


def test_a_future_without_a_plan_leaves_no_mean_and_is_traced_to_its_key():
    shown = outlook(a=np.where(Y < 0.25, np.inf, X), b=2)
    a, b = shown.found.standings
    assert (a.feasible.value, a.mean_cost, a.mean_regret, a.worst_regret) == (0.75, None, None, None)
    assert (a.mean_cost_where_feasible, b.mean_regret) == pytest.approx((0.5, 0.75 * 1.5), abs=0.01)
    assert future_findings([shown])[0].endswith("and the y decides whether it has a plan.")
    (caution,) = future_cautions([shown])
    assert "in 64 of 256 futures" in caution
    assert "the y is 0.24" in caution


def test_several_settings_are_summed_up():
    assert future_findings([outlook(a=X, b=limit) for limit in (0.1, 0.5, 0.75, 2)]) == [
        "The a fleet leads in 2 of 4 settings, where it is cheapest in 75% to 100% of 256 futures; "
        "b leads in 1, with 90%; in 1 none leads beyond the sampling error."
    ]


def test_futures_without_any_plan_give_no_winner():
    shown = outlook(a=np.inf, b=np.inf)
    assert future_findings([shown]) == ["No plan was found in any of 256 futures."]
    assert not list(future_charts([shown]))


def test_names_stay_text_in_the_figures():
    for chart in future_charts([outlook(**{AWKWARD: np.where(Y < 0.1, np.inf, X), "_b": 0.7})]):
        assert "[red]$x^$" in rendered(chart, ["svg"])["svg"].decode()
