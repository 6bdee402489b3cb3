"""The `overnight` block in files, under `--set`, in stored runs and in the schema."""

import json

import pytest
import yaml
from jsonschema import Draft202012Validator

from evrp_cli.formats.instance import load_instance
from evrp_cli.formats.json_schema import instance_schema
from evrp_cli.formats.settings.overrides import parse_overrides
from evrp_cli.formats.snapshot import instance_from_json, settings_to_json
from evrp_cli.model.errors import InputError
from evrp_cli.study.design.sweep_cells import expand
from evrp_cli.study.experiment import load_experiment

DAY = """
sites:
  - {id: 1, kind: depot, x: 0, y: 0}
  - {id: north, kind: depot, x: 0, y: 9}
  - {id: a, kind: customer, x: 9, y: 0}
travel: {speed_kmh: 50}
vehicles:
  van: {drive: electric, payload_t: 1, battery_kwh: 80, kwh_per_km: 0.3, price_per_kwh: 0.26,
        grid_kg_per_kwh: 0, overnight_kw: 7}
"""
NIGHT = """
overnight:
  grid_kw: {1: 17, north: [{from_h: "6:00", to_h: "6:00 pm", value: 0}, {from_h: 18, to_h: 30, value: 9}]}
  price_per_kwh: [{from_h: "23:30", to_h: "7:00", value: -0.14}]
  grid_kg_per_kwh: {file: co2.csv}
"""


@pytest.fixture
def load(tmp_path):
    (tmp_path / "co2.csv").write_text("time,g/kWh,c/kWh,kW\n00:00,100,1,5\n12:00,300,2,6\n")

    def loaded(*assignments, night=NIGHT):
        (tmp_path / "day.yaml").write_text(DAY + night)
        return load_instance(tmp_path / "day.yaml", parse_overrides(assignments))

    return loaded


def values(profile):
    return [period.value for period in profile]


def test_a_stored_instance_has_the_series_and_not_its_file(load):
    instance = load()
    stored = json.dumps(settings_to_json(instance))
    assert "co2.csv" not in stored
    night = instance_from_json(json.loads(stored), instance.network).overnight
    assert night == instance.overnight
    assert (night.power_kw, night.grid_kw["1"], values(night.grid_kg_per_kwh)) == (11, 17, [0.1, 0.3])
    assert (night.price_per_kwh[0].from_h, night.price_per_kwh[0].length_h) == (23.5, 7.5)


def test_every_part_can_be_set(load):
    assert load("overnight.grid_kw=22").overnight.grid_kw == 22
    assert load("overnight.grid_kw.1=22").overnight.grid_kw["1"] == 22
    assert values(load("overnight.grid_kw.north.2.value=4").overnight.grid_kw["north"]) == [0, 4]
    assert values(load("overnight.grid_kw.north.file=co2.csv").overnight.grid_kw["north"]) == [5, 6]
    assert values(load("overnight.grid_kw.file=co2.csv").overnight.grid_kw) == [5, 6]
    assert values(load("overnight.price_per_kwh.1.value=0.2").overnight.price_per_kwh) == [0.2]
    assert values(load("overnight.price_per_kwh.file=co2.csv").overnight.price_per_kwh) == [0.01, 0.02]
    assert load("overnight=null").overnight is None
    added = load("overnight.grid_kw.north=5", "overnight.grid_kw.1=6", night="")
    assert added.overnight.grid_kw == {"north": 5, "1": 6}


def test_the_connection_and_a_price_can_be_swept(load, tmp_path):
    load()
    sweep = "{overnight.grid_kw: [11, 17], overnight.price_per_kwh.1.value: [0.1, 0.2]}"
    (tmp_path / "sweep.yaml").write_text(f"instance: day.yaml\nfleets: [van]\nsweep: {sweep}\n")
    nights = [cell.instance.overnight for cell in expand(load_experiment(tmp_path / "sweep.yaml")).cells]
    found = {(night.grid_kw, *values(night.price_per_kwh)) for night in nights}
    assert found == {(11, 0.1), (11, 0.2), (17, 0.1), (17, 0.2)}


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("grid_kw=-1", "grid_kw: must be at least 0, found -1$"),
        ("grid_kw=17 kW", "grid_kw: expected a number, found '17 kW'; leave out the unit"),
        ("grid_kw={1: 5, nort: 5}", "grid_kw: there is no depot 'nort'; did you mean north"),
        ("grid_kw={1: 5}", "grid_kw: no limit is given for north"),
        (
            "grid_kw=[{from_h: 22, to_h: 6, value: 9}]",
            "grid_kw: no period gives the limit from 6:00 to 22:00",
        ),
        ("price_per_kwh=[]", "price_per_kwh: list at least one period"),
        ("price_per_kwh=co2.csv", r"price_per_kwh: .*\{file: co2.csv\}"),
        ("price_per_kwh={from_h: 1, to_h: 2, value: 3}", "price_per_kwh: expected a list"),
        ("price_per_kwh=[{from_h: 7, to_h: 7, value: 1}]", r"price_per_kwh \(item 1\): .* no time at all"),
        (
            "price_per_kwh=[{from_h: 0, to_h: 25, value: 1}]",
            r"price_per_kwh \(item 1\): .* longer than a day",
        ),
        (
            "price_per_kwh=[{from_h: 23:00, to_h: 7:00, value: 1}, {from_h: 6:30, to_h: 9, value: 2}]",
            "price_per_kwh: the periods from 23:00 to 7:00 and from 6:30 to 9:00 overlap",
        ),
        (
            "grid_kg_per_kwh=[{from_h: 1, to_h: 2, value: -1}]",
            r"grid_kg_per_kwh \(item 1\).value: must be at",
        ),
        ("grid_kg_per_kwh={fil: co2.csv}", "grid_kg_per_kwh.fil: unknown key; did you mean file"),
        ("grid_kg_per_kwh.file=co3.csv", "grid_kg_per_kwh: .*co3.csv: no such file; did you mean co2.csv"),
        ("grid_kg_per_kwh.timezone=Berlin", "grid_kg_per_kwh.timezone: .* did you mean Europe/Berlin"),
    ],
)
def test_a_bad_value_gets_one_line_with_its_key_and_cause(load, assignment, message):
    with pytest.raises(InputError, match=f"overnight.{message}") as caught:
        load(f"overnight.{assignment}")
    assert "\n" not in str(caught.value)


def test_a_plug_without_the_block_gets_a_warning(load, caplog):
    load(night="")
    assert "vehicles.van.overnight_kw limits no plan without the block overnight" in caplog.text


def test_the_schema_takes_every_form():
    schema, day = Draft202012Validator(instance_schema()), yaml.safe_load(DAY)
    nights = [json.loads(json.dumps(yaml.safe_load(NIGHT)))["overnight"], {}, {"price_per_kwh": -1}]
    nights += [{"grid_kw": 5}, {"grid_kw": {"file": "a.csv"}}, {"grid_kw": {"north": {"file": "a.csv"}}}]
    assert all(schema.is_valid(day | {"overnight": night}) for night in nights)
    wrong = [{"grid_kw": -1}, {"price_per_kwh": {"unit": "p/kWh"}}, {"price_per_kwh": [{"value": 1}]}]
    assert not any(schema.is_valid(day | {"overnight": night}) for night in wrong)
