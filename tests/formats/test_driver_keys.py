"""Breaks, pay, working hours, parking and couriers, as instances and tables state them."""

import jsonschema
import pandas as pd
import pytest
import yaml

import evrp_cli
from evrp_cli.commands.schema import FileKind, schema_of
from evrp_cli.formats.starter.from_table import starter_files_for
from evrp_cli.model.errors import InputError

VAN = {
    "drive": "fuel",
    "payload_t": 1,
    "l_per_km": 0,
    "price_per_l": 0,
    "kg_per_l": 0,
    "driver_cost_per_h": 30,
}
BASE = {"travel": {"speed_kmh": 60}, "vehicles": {"van": VAN}}
ROWS = "d,depot,0,0,,{}\na,customer,30,0,0.1,{}\nb,customer,40,0,0.1,{}\n"


@pytest.fixture
def table(tmp_path):
    def write(headings, *cells):
        (tmp_path / "sites.csv").write_text(
            f"id,kind,x,y,demand_t,{headings}\n{ROWS.format(*cells)}", "utf-8"
        )
        return BASE | {"sites": str(tmp_path / "sites.csv")}

    return write


def columns_of(instance):
    return [(site.parking_h, site.courier_cost, site.courier_kg) for site in instance.network.sites]


EXPECTED = [(0, None, None), (0.1, 0, 2), (0.25, 12.5, None)]
INLINE = [
    {"id": "d", "kind": "depot", "x": 0, "y": 0},
    {"id": "a", "kind": "customer", "x": 30, "y": 0, "parking_min": 6, "courier_cost": 0, "courier_kg": 2},
    {"id": "b", "kind": "customer", "x": 40, "y": 0, "parking_h": "0:15", "courier_cost": "€12.50"},
]


def test_every_way_to_give_sites_has_the_columns(table):
    mapping = {"parking_h": {"heading": "P", "unit": "s"}, "courier_cost": {"heading": "C", "unit": "cent"}}
    plain = table("Parking (min),Courier price,courier_kg", ",,", "6,0,2", "15,€12.50,")
    assert columns_of(evrp_cli.load(plain)) == EXPECTED
    mapped = table("P,C,courier_kg", ",,", "360,0,2", "900,1250,") | {"columns": mapping}
    for document in (mapped, BASE | {"sites": INLINE}, BASE | {"sites": pd.DataFrame(INLINE)}):
        assert columns_of(evrp_cli.load(document)) == EXPECTED


def test_overrides_set_and_clear_them_also_on_generated_sites():
    changes = {"sites.customer.parking_min": 30, "sites.c1.courier_cost": 0}
    generated = evrp_cli.load(BASE | {"generate": {"customers": 2, "stations": 0}}, changes)
    assert columns_of(generated) == [(0, None, None), (0.5, 0, None), (0.5, None, None)]
    cleared = evrp_cli.load(BASE | {"sites": INLINE}, {"sites.b.courier_cost": None})
    assert cleared.network.courier_orders == (1,)


def test_empty_columns_leave_the_digest_and_a_price_of_zero_does_not(table):
    def digest(*cells):
        return evrp_cli.load(table(*cells)).network.digest

    plain = digest("service_h", "", "", "")
    assert digest("parking_min,courier_cost,courier_kg", ",,", "0,,", ",,") == plain
    assert digest("courier_cost", "", "0", "") != plain


def test_what_would_have_no_effect_is_warned_of(table, caplog):
    instance = evrp_cli.load(table("courier_cost,courier_kg,Parking", "5,,", ",2,3", "9,1,3"))
    assert instance.network.courier_orders == (2,)
    assert "courier_cost has no meaning for a depot" in caplog.text
    assert "a has a courier_kg but no courier_cost" in caplog.text
    assert "'Parking' is ignored; did you mean parking_h?" in caplog.text


@pytest.mark.parametrize("column", ["parking_min", "courier_cost", "courier_kg"])
def test_a_bad_cell_gets_its_row_and_column(table, column):
    with pytest.raises(InputError, match=f"row 3, {column}: must not be negative"):
        evrp_cli.load(table(column, "", "-1", ""))


def test_init_suggests_the_columns_and_leaves_a_couriers_name_alone(table, tmp_path):
    table("Park time (s),Courier rate,Courier CO2,Courier", ",,,", "300,12,1.5,Ann", "240,14,2,Bo")
    text = starter_files_for(tmp_path / "sites.csv", tmp_path)["instance.yaml"]
    assert yaml.safe_load(text)["columns"] == {
        "parking_h": {"heading": "Park time (s)", "unit": "s"},
        "courier_kg": "Courier CO2",
    }
    assert "# courier_cost: Courier rate" in text and "ignore_columns: [Courier]" in text


def test_a_drivers_hours_may_be_clock_times_in_files_overrides_and_the_schema():
    terms = {"break": {"duration_h": "0:45", "after_driving_h": "4:30"}, "min_paid_h": "7:30"}
    terms |= {"overtime_after_h": "8:15", "overtime_cost_per_h": 45, "earliest_h": "6:30"}
    document = BASE | {"sites": INLINE, "vehicles": {"van": VAN | terms}}
    jsonschema.validate(document, schema_of(FileKind("instance")))
    changes = {"vehicles.van.break.after_work_h": "5:30", "vehicles.van.latest_h": "5 pm"}
    van = evrp_cli.load(document, changes).vehicles["van"]
    assert van.break_rule.model_dump() == {"duration_h": 0.75, "after_work_h": 5.5, "after_driving_h": 4.5}
    assert (van.pay_corners_h, van.working_hours) == ([7.5, 8.25], (6.5, 17))
    assert evrp_cli.load(document, {"vehicles.van.break": None}).vehicles["van"].break_rule is None


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"break": 0.5}, "van.break: expected keys with values"),
        ({"break.duration_h": 0.5}, "van.break: give after_work_h, after_driving_h or both"),
        ({"break.after_work_h": 6}, "van.break.duration_h: this key is required"),
        ({"break": {"duration_h": 0, "after_work_h": 6}}, "van.break.duration_h: must be more than 0"),
        ({"min_paid_h": -1}, "van.min_paid_h: must be at least 0"),
        ({"overtime_after_h": 8}, "van: overtime_after_h is given without overtime_cost_per_h"),
        ({"overtime_after_h": 8, "overtime_cost_per_h": 9}, "van: overtime_cost_per_h .9. must not be below"),
        ({"earliest_h": "22:00", "latest_h": "6:00"}, "van: latest_h .6. must be after earliest_h"),
    ],
)
def test_a_bad_value_gets_the_key_and_the_cause(keys, message):
    with pytest.raises(InputError, match=message):
        evrp_cli.load(BASE | {"sites": INLINE}, {f"vehicles.van.{key}": value for key, value in keys.items()})


def test_a_sweep_varies_a_breaks_length_and_a_couriers_price():
    """The van takes 7 h and the break, at 30 an hour."""
    far = {"id": "a", "kind": "customer", "x": 120, "y": 0, "service_h": 3}
    van = VAN | {"break": {"duration_h": 0.5, "after_work_h": 6}}
    experiment = {
        "instance": BASE | {"sites": [INLINE[0], far], "vehicles": {"van": van}},
        "sweep": {"vehicles.van.break.duration_h": ["0:30", "1:00"], "sites.a.courier_cost": [230, 300]},
        "solver": {"replications": 1, "iterations": 50},
    }
    summary = evrp_cli.sweep(experiment, jobs=1)
    assert summary.total_cost.tolist() == [225, 225, 230, 240]
