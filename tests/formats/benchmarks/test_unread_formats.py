"""Other solvers' and papers' files are refused by name."""

import json

import pytest
from repository import READING

from evrp_cli.formats.files.limits import MAX_YAML_BYTES
from evrp_cli.formats.instance import load_instance
from evrp_cli.model.errors import InputError

SITES = (READING / "hiermann-file" / "types.txt").read_text().partition("\n\n")[0]
SHIPMENT = {"pickup": {"id": 1, "location_index": 0}, "delivery": {"id": 2, "location_index": 1}}


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("goeke-file/mixed.txt", "Goeke and Schneider's mixed-fleet .* not supported.* E-VRPTW .* are read"),
        ("hiermann-file/types.txt", "Hiermann's .* several vehicle types is not supported.* are read"),
        ("vroom-json/problem.json", "a VROOM problem, which is not read. An instance is YAML.* for it$"),
    ],
)
def test_the_format_is_named_with_what_is_read_instead(file, message):
    with pytest.raises(InputError, match=message):
        load_instance(READING / file)


def test_hiermanns_table_of_vehicle_classes_is_named(tmp_path):
    (tmp_path / "hybrid.txt").write_text(
        f"{SITES}\n\nclass capacity fuel battery energy cost\nCV 9 1 0 0 5\n"
    )
    with pytest.raises(InputError, match="Hiermann's"):
        load_instance(tmp_path / "hybrid.txt")


@pytest.mark.parametrize(
    ("name", "problem", "message"),
    [
        ("request.txt", {"shipments": [SHIPMENT]}, "VROOM problem.* Shipments .* are not modelled"),
        ("large.json", {"jobs": [{"id": 1}], "matrix": [[1234567] * (MAX_YAML_BYTES // 8)]}, "VROOM problem"),
    ],
    ids=["shipments", "large"],
)
def test_a_vroom_problem_is_named_whatever_its_suffix_or_size(tmp_path, name, problem, message):
    (tmp_path / name).write_text(json.dumps({"vehicles": [{"id": 1, "start_index": 0}], **problem}))
    with pytest.raises(InputError, match=message):
        load_instance(tmp_path / name)


def test_an_instance_in_json_with_a_stray_key_is_no_vroom_problem(tmp_path):
    (tmp_path / "day.json").write_text(json.dumps({"sites": "sites.csv", "vehicles": {}, "jobs": [4]}))
    with pytest.raises(InputError, match="jobs: unknown key"):
        load_instance(tmp_path / "day.json")
