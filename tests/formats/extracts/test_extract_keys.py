"""The keys of a map extract, as far as they need no OSRM."""

import sys

import numpy as np
import pytest
from toy_town import VAN, has_osrm, site, town_day

from evrp_cli.formats.instance import load_instance
from evrp_cli.formats.snapshot import settings_to_json
from evrp_cli.model.errors import InputError


def two_sites(**travel):
    return {"sites": [site("A", "depot"), site("B")], "travel": travel, "vehicles": {"van": VAN}}


@pytest.mark.skipif(has_osrm(), reason="needs a Python without the extra `roads`")
def test_without_the_extra_the_message_says_what_to_install(town, own_cache):
    lack = "Python 3.12 or later, and this is 3.11" if sys.version_info < (3, 12) else "the package osrm"
    with pytest.raises(InputError, match=rf'travel.osm needs {lack}.*pip install "\.\[roads\]"'):
        load_instance(town_day(town))
    assert not own_cache.exists()


@pytest.mark.parametrize(
    ("travel", "message"),
    [
        ({"time_matrix": "hours.csv"}, "osm gives both matrices"),
        ({"time_unit": "min"}, "travel.time_unit applies to travel.time_matrix"),
        ({"osm": "https://example.invalid/town.osm.pbf"}, "names a file on this machine"),
        ({"osm": ""}, "travel.osm"),
        ({"vehicle_weight_t": 3500}, "travel.vehicle_weight_t.*100"),
        ({"vehicle_height_m": 260}, "travel.vehicle_height_m.*10"),
        ({"time_factor": 0}, "travel.time_factor"),
    ],
)
def test_keys_that_cannot_be_meant_are_refused(town, travel, message):
    with pytest.raises(InputError, match=message):
        load_instance(town_day(town, **travel))


def test_sites_on_a_grid_are_refused(town):
    sites = [{"id": "A", "kind": "depot", "x": 0, "y": 0}, {"id": "B", "kind": "customer", "x": 1, "y": 0}]
    with pytest.raises(InputError, match="travel.osm needs lat and lon, which site A, B lacks"):
        load_instance(town_day(town) | {"sites": sites})


def test_the_time_factor_slows_a_time_matrix_too(tmp_path):
    (hours := tmp_path / "hours.csv").write_text(",A,B\nA,0,0.1\nB,0.2,0\n")
    network = load_instance(two_sites(time_matrix=str(hours), time_factor=1.5)).network
    assert network.time_h == pytest.approx(np.array([[0, 0.15], [0.3, 0]]))


@pytest.mark.parametrize("key", ["time_factor", "vehicle_height_m", "vehicle_weight_t"])
def test_a_key_with_nothing_to_act_on_draws_a_warning_and_changes_no_stored_run(key, caplog):
    plain, idle = load_instance(two_sites(speed_kmh=40)), load_instance(two_sites(speed_kmh=40, **{key: 2}))
    assert [key in message and "without travel.osm" in message for message in caplog.messages] == [True]
    assert (settings_to_json(idle), idle.network.digest) == (settings_to_json(plain), plain.network.digest)


def test_the_schema_describes_the_keys(evrp):
    schema = evrp("schema", "instance").stdout
    assert all(f'"{key}"' in schema for key in ("osm", "time_factor", "vehicle_height_m", "vehicle_weight_t"))
