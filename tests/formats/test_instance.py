"""Instance files, overrides and snapshots."""

import json
import math
import shutil

import pytest

from evrp_cli.formats.instance import InstanceFile, is_instance_file, load_instance
from evrp_cli.formats.snapshot import instance_from_json, network_from_json, network_to_json, settings_to_json
from evrp_cli.model.errors import InputError

INLINE = """
sites:
  - {id: 0, kind: depot, x: 0, y: 0, earliest_h: 8:30}
  - {id: 007, kind: customer, x: 3, y: 4, demand_kg: 250, service_min: 30}
  - {id: 1.10, kind: customer, x: 6, y: 8}
travel: {speed_kmh: 50}
windows:
vehicles:
  van.v2: {drive: fuel, payload_t: 1, price_per_l: 1, kg_per_l: 2, l_per_km: 0.1}
"""


@pytest.fixture
def inline(tmp_path):
    (tmp_path / "town.yaml").write_text(INLINE)
    return InstanceFile(tmp_path / "town.yaml")


def test_inline_sites_keep_their_ids_and_convert_their_units(inline):
    instance = inline.resolve()
    depot, first, second = instance.network.sites
    assert (instance.name, depot.earliest_h, second.id, second.latest_h) == ("town", 8.5, "1.10", math.inf)
    assert (first.id, first.demand_t, first.service_h) == ("007", 0.25, 0.5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "battery_kwh",
            "batery_kwh",
            r"vehicles.electric.batery_kwh: unknown key; did you mean battery_kwh\?$",
        ),
        ("mass_kg", "mass", "vehicles.electric.physics.mass: unknown key; did you mean mass_kg"),
        ("sites:", "site:", "site: unknown key; did you mean sites"),
        ("    battery_kwh: 27\n", "", "vehicles.electric.battery_kwh: this key is required"),
        ("battery_kwh: 27", "battery_kwh: -1", "battery_kwh: must be more than 0, found -1"),
        ("battery_kwh: 27", "battery_kwh: .inf", "battery_kwh: expected a finite number"),
        ("battery_kwh: 27", "battery_kwh: .nan", "battery_kwh: expected a finite number"),
        ("battery_kwh: 27", "battery_kwh: 27 kWh", "leave out the unit"),
        ("battery_kwh: 27", "battery_kwh: 27,5", "write decimals with a point"),
        ("battery_kwh: 27", "battery_kwh: true", "expected a number"),
        ("battery_kwh: 27", "battery_kwh: 8:30", "expected a number, found '8:30'"),
        ("battery_kwh: 27", "battery_kwh:", "expected a number, found nothing"),
        ("count: 3", "count: 2.5", "count: expected a whole number"),
        ("drive: fuel", "drive: diesel", "vehicles.fuel: drive 'diesel' is not allowed"),
        ("    drive: fuel\n", "", "vehicles.fuel: the key drive is required"),
        ("when-needed", "when_needed", "policy: 'when_needed' is not allowed; did you mean when-needed"),
        ("full: 0.21", "ful: 0.21", r"^[^\n]*l_per_km.ful: unknown key; did you mean full\?$"),
        ("full: 0.21", "full: 0.05", r"l_per_km: full \(0.05\) must be at least empty"),
        ("{empty: 0.10, full: 0.21}", "-1", "l_per_km: must be at least 0"),
        ("  speed_kmh: 40\n", "", "travel: give speed_kmh or a time_matrix"),
        ("      time_h: 0.5\n", "", "give time_h or power_kw"),
    ],
)
def test_a_bad_key_or_value_is_named(old, new, message, paper_path, tmp_path):
    shutil.copy(paper_path.with_name("liao-2019-sites.csv"), tmp_path)
    (tmp_path / "case.yaml").write_text(paper_path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message) as error:
        load_instance(tmp_path / "case.yaml")
    assert "case.yaml" in str(error.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("just words", "not an instance"),
        ("instance: a.yaml", "evrp sweep"),
        (
            INLINE.replace("demand_kg", "demand"),
            r"sites \(item 2\): unknown key demand; did you mean demand_",
        ),
        (INLINE.replace("x: 6, y: 8", "demand_t: 0"), "site 1.10 has no x and y"),
    ],
)
def test_a_file_that_is_no_usable_instance(text, message, tmp_path):
    (tmp_path / "f.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_instance(tmp_path / "f.yaml")


def test_overrides_set_add_and_unset_without_touching_other_variants(paper_path):
    file = InstanceFile(paper_path)
    changed = file.resolve(
        {
            "vehicles.electric.charging.time_h": "1:30",
            "vehicles.electric.count": None,
            "vehicles.fuel": None,
            "max_vehicles": 2,
        }
    )
    van = changed.vehicles["electric"]
    assert (van.charging.time_h, van.count, changed.max_vehicles) == (1.5, None, 2)
    assert list(changed.vehicles) == ["electric"]
    plain = file.resolve()
    assert (plain.vehicles["electric"].count, len(plain.vehicles)) == (3, 2)
    assert plain.network is changed.network


def test_paths_reach_sites_and_names_with_dots(inline):
    instance = inline.resolve(
        {"sites.1.10.demand_kg": 500, "sites.0.earliest_h": None, "vehicles.van.v2.l_per_km.full": 0.3}
    )
    assert (instance.network.sites[2].demand_t, instance.network.sites[0].earliest_h) == (0.5, 0)
    assert instance.vehicles["van.v2"].l_per_km.model_dump() == {"empty": 0.1, "full": 0.3}
    assert inline.resolve().network.sites[2].demand_t == 0


def test_files_can_be_set_and_are_relative_to_the_instance(inline, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "other.csv").write_text("id,kind,demand_t\nd,depot,\nc,customer,1\n")
    (tmp_path / "km.csv").write_text(",d,c\nd,0,2\nc,3,0\n")
    network = inline.resolve({"sites": "data\\other.csv", "travel.distance_matrix": "km.csv"}).network
    assert network.distance_km.tolist() == [[0, 2], [3, 0]]


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("carbon.price_kg", 1, "did you mean price_per_kg"),
        ("carbon.price_kg", None, "did you mean price_per_kg"),
        ("vehicles.electrik.count", 1, "no vehicle type 'electrik'; did you mean electric"),
        ("vehicles.fuel.battery_kwh", 1, "no key 'battery_kwh'"),
        ("carbon.quota_kg.x", 1, "has no keys under it"),
        ("network", 1, "no key 'network'"),
        ("carbon.quota_kg", -1, r"with carbon.quota_kg set.*must be at least 0"),
        ("sites.99.x", 1, "no site '99'"),
        ("sites.6.demand", 1, "did you mean demand_"),
        ("sites.6", 1, "sites.ID.column"),
        ("sites.6.earliest_h", 5, "before it opens"),
        ("sites.0.kind", "customer", "no depot"),
        ("sites", 5, "sites: expected the name of a CSV"),
    ],
)
def test_a_bad_override_is_refused(path, value, message, paper_path):
    with pytest.raises(InputError, match=message):
        load_instance(paper_path, {path: value})


def test_a_snapshot_gives_back_the_same_instance(inline, tmp_path):
    (tmp_path / "km.csv").write_text(",0,007,1.10\n0,0,0.1,inf\n007,3,0,1\n1.10,2,1,0\n")
    instance = inline.resolve({"travel.distance_matrix": "km.csv"})
    text = json.dumps([settings_to_json(instance), network_to_json(instance.network)], allow_nan=False)
    settings, network = json.loads(text)
    restored = instance_from_json(settings, network_from_json(network))
    assert restored.network.digest == instance.network.digest
    assert restored.model_dump() == instance.model_dump()
    with pytest.raises(InputError, match="damaged"):
        network_from_json(network | {"distance_km": network["distance_km"][:12]})


def test_a_default_written_out_makes_the_same_snapshot(inline):
    written, plain = inline.resolve({"carbon.quota_kg": 0, "travel.detour_factor": 1}), inline.resolve()
    assert json.dumps(settings_to_json(written)) == json.dumps(settings_to_json(plain))


def test_only_instances_count_as_instance_files(paper_path, tmp_path):
    others = {"a.sol": "Route #1: 1 2\nCost 5", "README.md": "# Notes\n| a | b |", "e.yaml": "instance: a"}
    for name, text in others.items():
        (tmp_path / name).write_text(text)
    assert not any(map(is_instance_file, [tmp_path, *tmp_path.iterdir()]))
    assert is_instance_file(paper_path)
