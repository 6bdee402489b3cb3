"""An unknown key is told from a slip, from a rule that the model lacks, and from neither."""

import pytest
from repository import PAPER, READING

from evrp_cli.formats.experiment import ExperimentFile
from evrp_cli.formats.instance import load_instance
from evrp_cli.formats.instance_document import InstanceDocument
from evrp_cli.formats.investment import InvestmentFile
from evrp_cli.formats.settings.key_hints import key_hint
from evrp_cli.formats.settings.validation import validate
from evrp_cli.formats.sites.columns import COLUMNS
from evrp_cli.model.errors import InputError
from evrp_cli.model.vehicles import Charging, ElectricVehicle, FuelVehicle, Physics
from evrp_cli.search.settings import SolverSettings

VAN = list(ElectricVehicle.model_fields)
MODELS = (InstanceDocument, ElectricVehicle, FuelVehicle, Charging, Physics)
STUDIES = (ExperimentFile, InvestmentFile, SolverSettings)


def test_a_break_gets_its_key_and_a_limit_on_stops_is_not_modelled():
    with pytest.raises(InputError) as error:
        load_instance(READING / "missing-rule-hints" / "instance.yaml")
    breaks, stops = str(error.value).splitlines()
    assert "van.break_h: unknown key; a driver's breaks are set by a vehicle type's break" in breaks
    assert "van.max_stops: unknown key; a limit on stops is not modelled" in stops
    assert "did you mean" not in str(error.value)


@pytest.mark.parametrize(
    ("path", "subject"),
    [
        ("vehicles.fuel.break.start_h", "a break at a set time"),
        ("vehicles.fuel.maxTasks", "a limit on stops"),
        ("vehicles.fuel.max_trips", "a limit on trips"),
        ("vehicles.fuel.max_driving_h", "a limit on driving"),
        ("vehicles.fuel.toll_cost_per_km", "tolls"),
        ("vehicles.fuel.compartments", "compartments"),
        ("vehicles.fuel.speed_kmh", "a speed for each"),
        ("vehicles.fuel.end_depot", "a route that ends"),
        ("sites.6.skills", "skills"),
        ("sites.6.priority", "priorities"),
        ("sites.6.pickup_from", "goods that go from one customer"),
        ("sites.6.time_windows", "several windows"),
        ("sites.6.earliest2_h", "several windows"),
        ("sites.station.plugs", "queues"),
    ],
)
def test_a_path_that_asks_for_a_missing_rule_names_it(path, subject):
    with pytest.raises(InputError, match=f"; {subject}[^;]* not modelled"):
        load_instance(PAPER, {path: 1})


@pytest.mark.parametrize(
    ("path", "keys"),
    [
        ("vehicles.fuel.break_h", "break: {duration_h"),
        ("vehicles.fuel.lunch", "break: {duration_h"),
        ("breaks.length_h", "break: {duration_h"),
        ("vehicles.fuel.break.max_driving_h", "set by after_driving_h"),
        ("vehicles.fuel.break.every_h", "set by after_work_h"),
        ("vehicles.fuel.overtime", "overtime_after_h and overtime_cost_per_h"),
        ("vehicles.fuel.overtime_after", "did you mean overtime_after_h"),
        ("vehicles.fuel.guaranteed_hours", "type's min_paid_h"),
        ("vehicles.fuel.shift_start", "its earliest_h and latest_h"),
        ("vehicles.fuel.time_windows", "its earliest_h and latest_h"),
        ("vehicles.fuel.parking_min", "column parking_h or parking_min"),
        ("sites.6.prize", "column courier_cost"),
    ],
)
def test_a_rule_under_another_name_gets_its_real_keys(path, keys):
    with pytest.raises(InputError, match=keys):
        load_instance(PAPER, {path: 1})


def test_an_inline_site_gets_such_a_hint_too():
    with pytest.raises(InputError, match="unknown key optional; .* column courier_cost"):
        load_instance(PAPER, {"sites": [{"id": "a", "kind": "customer", "optional": True}]})


@pytest.mark.parametrize(
    ("key", "meant"),
    [
        ("batery", "battery_kwh"),
        ("battery_kw", "battery_kwh"),
        ("battery_khw", "battery_kwh"),
        ("Battery (kWh)", "battery_kwh"),
        ("battery_capacity_kwh", "battery_kwh"),
        ("reserve_pct", "reserve_kwh"),
        ("payloadKg", "payload_t"),
        ("max_shift_min", "max_shift_h"),
        ("max_miles", "max_km"),
        ("max_distance", "max_km"),
        ("reload_time", "reload_h"),
        ("driver_cost", "driver_cost_per_h"),
        ("cost_fixed", "fixed_cost"),
        ("kwh_per_100km", "kwh_per_km"),
        ("charging_eficency", "charging_efficiency"),
    ],
)
def test_a_slip_or_another_unit_gets_the_key_that_was_meant(key, meant):
    assert key_hint(key, VAN) == f"did you mean {meant}?"


@pytest.mark.parametrize(
    "key",
    [
        "max_kg",
        "max_h",
        "max_height_m",
        "min_shift_h",
        "cost_per_h",
        "cost_per_stop",
        "waiting_cost_per_h",
        "unload_h",
        "l_per_km",
        "price_per_l",
        "discharging_efficiency",
        "battery_cost",
        "colour",
        "_",
    ],
)
def test_a_shared_affix_gets_the_whole_list_and_no_guess(key):
    assert key_hint(key, VAN) == f"expected one of: {', '.join(VAN)}"


@pytest.mark.parametrize("known", [COLUMNS, *(list(model.model_fields) for model in (*MODELS, *STUDIES))])
def test_a_key_with_a_letter_dropped_or_swapped_is_no_missing_rule(known):
    for key in (key for key in known if len(key) > 3):
        dropped = {key[:at] + key[at + 1 :] for at in range(len(key))}
        swapped = {key[:at] + key[at + 1] + key[at] + key[at + 2 :] for at in range(len(key) - 1)}
        for typed in (dropped | swapped) - {*known}:
            assert "not modelled" not in key_hint(typed, known), typed
        assert key_hint(key[0] + key, known) == f"did you mean {key}?"


@pytest.mark.parametrize("key", ["break_even_round", "breakeven_rounds", "break_evn_rounds", "break_even"])
def test_a_misspelt_break_even_is_no_driver_break(key):
    with pytest.raises(InputError, match="(did you mean|expected one of:.*) break_even_rounds"):
        validate(ExperimentFile, {"instance": "day.yaml", key: 3}, "study.yaml")
