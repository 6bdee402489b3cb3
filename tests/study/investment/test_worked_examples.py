"""Investments whose every figure can be worked out by hand."""

import pytest
from investments import DEPOT, NORMAL, NORTH, PEAK, RENEWAL, SOUTH, VANS, write_investment

import evrp_cli as evrp
from evrp_cli.report.investment.advice import advice
from evrp_cli.report.investment.money_charts import cash_flow
from evrp_cli.report.investment.sentences.daily_work import size_of_fleet
from evrp_cli.report.investment.use_charts import days_driven
from evrp_cli.study.running import replicate

pytestmark = pytest.mark.usefixtures("blank_figures")


def by_counts(decision):
    return {tuple(one.owned.values()): one for one in decision.compositions}


def test_one_van_on_one_kind_of_day(tmp_path):
    decision = evrp.invest(write_investment(tmp_path, days=[NORMAL]))
    best, baseline = decision.best, decision.baseline
    # 30,000 / 5 + 250 x 5 against 22,000 / 5 + 250 x 15. The extra 10,000 is back at 2,500 a year.
    assert (best.owned, baseline.owned) == ({"electric": 1, "diesel": 0}, {"electric": 0, "diesel": 1})
    assert (best.yearly_cost, baseline.yearly_cost) == pytest.approx((7250, 8150))
    assert (best.npv, best.payback_years) == pytest.approx((4500, 4))
    assert (baseline.npv, baseline.payback_years) == (0, None)
    # 900 less for 250 x 20 kg less.
    assert (best.yearly_emissions_kg, best.cost_per_tonne_avoided) == pytest.approx((1250, -180))


def test_ten_days_that_need_two_vans_make_one_of_each_the_best(tmp_path):
    decision = evrp.invest(write_investment(tmp_path))
    fleets = by_counts(decision)
    assert [fleets[counts].yearly_cost for counts in ((1, 1), (2, 0), (0, 2))] == pytest.approx(
        [11850, 13350, 12850]
    )
    assert (decision.best, decision.baseline, decision.ties) == (fleets[1, 1], fleets[0, 2], [])
    assert [counts for counts, one in fleets.items() if one.efficient] == [(1, 1), (2, 0)]
    assert days_driven(decision, decision.best) == {"electric": [260], "diesel": [10]}
    assert (fleets[1, 0].feasible, fleets[1, 0].status, fleets[1, 0].day) == (False, "no-plan", "peak")
    assert fleets[1, 0].reason == "the total demand of 1.6 t is above the fleet's payload of 1 t in 1 vehicle"
    assert next(size_of_fleet(decision, decision.best)).startswith("The day peak sets the fleet's size")


def test_discounting_a_charger_yearly_charges_and_a_quota(tmp_path):
    changes = {"years": 2, "discount_rate": 0.1, "own.electric.charger": 2000, "own.diesel.yearly": 15000}
    changes |= {"carbon.price_per_kg": 0.1, "carbon.quota_kg": 10}
    decision = evrp.invest(write_investment(tmp_path, days=[NORMAL]), changes)
    annuity = 0.1 / (1 - 1 / 1.21)
    electric = (42000 - 10000 / 1.21) * annuity + 250 * (5 - 0.5)
    diesel = (30000 - 8000 / 1.21) * annuity + 15000 + 250 * (15 + 1.5)
    best, baseline = decision.best, decision.baseline
    assert (best.yearly_cost, baseline.yearly_cost) == pytest.approx((electric, diesel))
    assert (best.npv, best.payback_years) == pytest.approx(((diesel - electric) / annuity, 12000 / 18000))
    assert cash_flow(decision, best, baseline, discounted=True)[-1][1] == pytest.approx(best.npv)
    paid = [total for _, total in cash_flow(decision, best, baseline, discounted=False)]
    assert paid == pytest.approx([-12000, 6000, 24000, 26000])


def test_a_type_that_is_not_owned_is_hired_within_its_count(tmp_path):
    path = write_investment(tmp_path, own={"electric": RENEWAL["own"]["electric"]})
    decision = evrp.invest(path, {"vehicles.diesel.fixed_cost": 60, "vehicles.diesel.count": 1})
    # The hired van goes out on ten days, for 60 + 15 each.
    assert (decision.best.owned, decision.best.yearly_cost) == ({"electric": 1}, pytest.approx(7300 + 750))
    assert (decision.baseline, decision.best.npv, by_counts(decision)[0,].day) == (decision.best, 0, "peak")


def test_a_baseline_beyond_most_is_compared_with_but_not_recommended(tmp_path):
    decision = evrp.invest(write_investment(tmp_path, baseline={"diesel": 2}), {"own.diesel.most": 0})
    assert list(by_counts(decision)) == [(0, 0), (0, 2), (1, 0), (2, 0)]
    assert (decision.best.owned, decision.best.npv) == ({"electric": 2, "diesel": 0}, pytest.approx(-2500))
    assert "500 EUR a year more than 2 diesel" in advice(decision).headline


def test_a_plan_settles_the_compositions_that_cover_it(tmp_path):
    decision = evrp.invest(
        write_investment(tmp_path, what_if=[]), {"own.electric.most": 30, "own.diesel.most": 30}
    )
    # The normal day is searched with and without an electric van, and the peak with 30, 1 and none.
    assert (len(decision.compositions), decision.searches) == (961, 5)


def test_equal_costs_are_a_tie(tmp_path):
    decision = evrp.invest(write_investment(tmp_path, days=[NORMAL]), {"own.electric.purchase": 44500})
    assert [one.owned for one in decision.ties] == [{"electric": 0, "diesel": 1}]
    assert advice(decision).headline.startswith("1 electric and 1 diesel tie on cost.")


def test_each_value_of_a_date_column_is_a_day(tmp_path, caplog):
    rows = [("", DEPOT), ("2026-03-02", NORTH), ("2026-03-03", NORTH), ("2026-03-03", SOUTH)]
    lines = [",".join(map(str, [date, *site.values(), 0][:6])) for date, site in rows]
    (tmp_path / "week.csv").write_text("\n".join(["Date,id,kind,x,y,demand_t", *lines]))
    instance = VANS | {"sites": "week.csv", "day": "2026-03-02"}
    shared = evrp.invest(write_investment(tmp_path, instance, days=[{"name": "week", "per_year": 260}]))
    assert [(day.name, day.per_year) for day in shared.problem.days] == [
        ("2026-03-02", 130),
        ("2026-03-03", 130),
    ]
    days = [{"name": "2026-03-02", "per_year": 250}, PEAK | {"set": {"day": "2026-03-03"}}]
    assert evrp.invest(write_investment(tmp_path, instance, days=days)).best.yearly_cost == pytest.approx(
        11850
    )
    assert caplog.text == ""


def test_a_crash_is_not_taken_for_a_day_without_a_plan_and_is_retried(tmp_path, monkeypatch):
    path, out = write_investment(tmp_path, baseline={"diesel": 2}), tmp_path / "out"
    with monkeypatch.context() as patch:
        patch.setattr(replicate, "run_search", lambda *_: 1 / 0)
        crashed = evrp.invest(path, out=out, jobs=1)
    assert (crashed.best, crashed.blocked.status) == (None, "failed")
    assert advice(crashed).headline == "The search for a plan failed, so there is no answer yet."
    assert evrp.invest(path, out=out, jobs=1).best.yearly_cost == pytest.approx(11850)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (
            {"days.peak.set.sites.south.demand_t": 3},
            "Customer south is too heavy: 3 t against a payload of 1 t",
        ),
        ({"own.electric.most": 0, "own.diesel.most": 1, "baseline.diesel": 2}, "The total demand of 1.6 t"),
    ],
)
def test_without_a_best_the_day_and_the_cause_are_named(tmp_path, changes, reason):
    verdict, why, *_ = advice(evrp.invest(write_investment(tmp_path), changes, out=tmp_path / "out"))
    assert (verdict, why[: len(reason)]) == ("No fleet can serve the day peak.", reason)
