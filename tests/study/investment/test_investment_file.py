"""Bad and doubtful investment files, and changes from the command line."""

import pytest
from investments import NORMAL, PEAK, RENEWAL, VANS, write_investment

import evrp_cli as evrp
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.investment.day_loading import load_problem
from evrp_cli.study.investment.investment_file import load_investment

pytestmark = pytest.mark.usefixtures("blank_figures")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"own.electrik.purchase": 1},
            "own.electrik: the instance has no such vehicle type; did you mean electric",
        ),
        ({"baseline.petrol": 2}, "baseline.petrol: this vehicle is not under own"),
        ({"days": [NORMAL, {"name": "peak"}]}, "days (item 2).per_year: this key is required"),
        ({"years": -5}, "years: a vehicle's life must be more than 0 years, found -5"),
        ({"days.normal.per_year": 360}, "days: per_year adds up to 370 days, and a year has at most 366"),
        ({"days": [NORMAL | {"per_year": 0}]}, "per_year is 0 for every day"),
        ({"days": [NORMAL, NORMAL | {"per_year": 1}]}, "2 days are named normal"),
        ({"discount_rate": 7}, "write 7% as 0.07"),
        ({"own.diesel.purchase": None}, "own.diesel.purchase: this key is required"),
        ({"baseline.diesel": 1}, "baseline: 1 diesel cannot serve the day peak: the total demand of 1.6 t"),
        ({"days.2.set.travel.sped": 1}, "days (item 2, peak): cannot set travel.sped"),
        ({"days.peak.set.solver.seed": 2}, "all days have the same solver"),
        (
            {"days.peak.set.vehicles.diesel": None},
            "own.diesel: the instance has no such vehicle type on the day peak",
        ),
        ({"vehicles.diesel.count": 1}, "limit it with own.diesel.most"),
        ({"objective": "vehicles-then-cost"}, "add set: {objective: cost}"),
        ({"what_if": "vehicles.electric.battery_kwh"}, "is no key in which a fixed plan's cost is linear"),
        ({"what_if": "windows.late_cost_per_h"}, "has no single value to start from"),
        (
            {"own.electric.most": 999, "own.diesel.most": 999},
            "1,000,000 compositions, and the limit is 100,000",
        ),
        ({"solver.replications": 10**9}, "the limit is 100,000"),
        ({"instance": "none.yaml"}, "instance: there is no file"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_bad_input_is_refused_with_its_place_and_cause(tmp_path, changes, message):
    path = write_investment(tmp_path)
    with pytest.raises(evrp.InputError) as refusal:
        evrp.invest(path, changes)
    assert str(refusal.value).startswith(f"{path}: ") and message in str(refusal.value)


def test_a_baseline_that_only_a_search_finds_too_small_is_refused_too(tmp_path):
    """Both orders fit in one van, which may not drive that far."""
    changes = {"vehicles.diesel.payload_t": 2, "vehicles.diesel.max_km": 150, "baseline": {"diesel": 1}}
    with pytest.raises(
        evrp.InputError, match="cannot serve the day peak: the search found no plan: 1 customer"
    ):
        evrp.invest(write_investment(tmp_path), changes)


def test_a_refused_baseline_leaves_the_earlier_result_whole(tmp_path):
    path, out = write_investment(tmp_path), tmp_path / "out"
    earlier = evrp.invest(path, out=out)
    with pytest.raises(evrp.InputError, match="cannot serve"):
        evrp.invest(path, {"baseline.diesel": 1}, out=out)
    assert evrp.load_decision(out).fleets.equals(earlier.fleets)


def test_the_papers_algorithm_is_refused_for_two_types(tmp_path):
    with pytest.raises(evrp.InputError, match="paper-ga takes one vehicle type"):
        evrp.invest(write_investment(tmp_path), {"solver.algorithm": "paper-ga"})


def test_each_kind_of_file_names_its_command(tmp_path):
    path = write_investment(tmp_path)
    for load in (evrp.load, load_experiment):
        with pytest.raises(evrp.InputError, match="this is an investment.*evrp invest"):
            load(path)
    with pytest.raises(evrp.InputError, match="this is an instance.*evrp solve"):
        load_investment(tmp_path / "vans.yaml")


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"vehicles.diesel.fixed_cost": 30}, "vehicles.diesel.fixed_cost (30) is still paid for each day"),
        ({"own.diesel.purchase": 0}, "own.diesel: the resale outweighs the purchase"),
        ({"own.diesel": None}, "diesel is not under own, so it is hired by the day, for nothing"),
    ],
)
def test_a_likely_slip_gets_one_warning(tmp_path, caplog, changes, warning):
    load_problem(load_investment(write_investment(tmp_path), changes))
    assert [warning in message for message in caplog.messages] == [True]


def test_days_that_do_not_match_their_table_get_warnings(tmp_path, caplog):
    (tmp_path / "week.csv").write_text(
        "day,id,kind,x,y,demand_t\n,D,depot,0,0,\nMon,a,customer,1,0,1\nTue,a,customer,2,0,1"
    )
    days = [{"name": "mon", "per_year": 40}, {"name": "Tues", "per_year": 40}]
    problem = load_problem(
        load_investment(write_investment(tmp_path, VANS | {"sites": "week.csv"}, days=days))
    )
    assert [(day.name, day.per_year) for day in problem.days] == [
        ("mon", 40),
        ("Tues Mon", 20),
        ("Tues Tue", 20),
    ]
    assert "'Tues' is no day of its table, so it stands for all 2 of them; did you mean Tue?" in caplog.text
    assert "the year has only 80 working days" in caplog.text


def test_a_days_own_set_wins_over_the_files_and_the_command_lines(tmp_path):
    days = [NORMAL, PEAK | {"set": {"travel": {"speed_kmh": 30}}}]
    path = write_investment(tmp_path, days=days, set={"travel.speed_kmh": 40, "solver": {"seed": 7}})
    problem = load_problem(load_investment(path, {"travel.speed_kmh": 45, "own.electric.most": 3}))
    assert [day.instance.travel.speed_kmh for day in problem.days] == [45, 30]
    assert (problem.solver.seed, problem.solver.replications) == (7, RENEWAL["solver"]["replications"])
    assert problem.config.own["electric"].model_dump(exclude_defaults=True) == RENEWAL["own"]["electric"] | {
        "most": 3
    }
