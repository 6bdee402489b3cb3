"""Sweeps and investments that are given as mappings, and with DataFrames."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import yaml
from repository import REPOSITORY
from small_cases import QUICK, TINY, read_rows, stored_runs, write_experiment, write_tiny

import evrp_cli as evrp
from evrp_cli.formats.files.in_memory import InMemory
from evrp_cli.notebook.documents import plain_study

pytestmark = pytest.mark.usefixtures("blank_figures")

NEAR = pd.DataFrame(TINY["sites"])
FAR = NEAR.assign(x=NEAR["x"] * 2, y=NEAR["y"] * 2)
KM = 10 * (1 - np.eye(4))
STUDY = {"instance": TINY, "fleets": ["fuel"], "solver": QUICK}
INVESTMENT = {
    "instance": TINY,
    "years": 1,
    "days": [{"name": "usual", "per_year": 200}, {"name": "peak", "per_year": 50}],
    "own": {"fuel": {"purchase": 1000, "most": 1}},
    "set": {"vehicles.electric.count": 0},
    "what_if": [],
    "solver": QUICK,
}


def distances(decision):
    return [plan.distance_km for plan in decision.best.plans]


@pytest.mark.thorough
def test_swept_frames_are_stored_reported_and_resumed_by_name(tmp_path):
    path, out = write_experiment(tmp_path, {}, fleets=["fuel"]), tmp_path / "out"
    summary = evrp.sweep(path, {"sweep.sites": [NEAR, FAR]}, out=out, jobs=2)
    names = list(summary["sites"])
    assert list(summary["distance_km"]) == [100, 200]
    assert all(re.fullmatch("table 4x5 [0-9a-f]{8}", name) for name in names) and len({*names}) == 2
    assert [row["sites"] for row in read_rows(out / "summary.csv")] == names
    assert json.loads((out / "manifest.json").read_text())["experiment"]["sweep"] == {"sites": names}
    assert names[1] in (out / "report.html").read_text(encoding="utf-8")
    pd.testing.assert_frame_equal(evrp.load_study(out).summary, summary)
    runs = stored_runs(out)
    again = evrp.sweep(path, {"sweep.sites": [NEAR.copy(), FAR.copy()]}, out=out)
    assert list(again["sites"]) == names and stored_runs(out) == runs


def test_a_mapping_with_a_frame_finds_the_runs_of_the_same_files(tmp_path):
    evrp.sweep(write_experiment(tmp_path, {}, fleets=["fuel"]), out=tmp_path / "out")
    runs = stored_runs(tmp_path / "out")
    evrp.sweep(STUDY | {"instance": TINY | {"sites": NEAR}}, out=tmp_path / "out")
    assert runs and stored_runs(tmp_path / "out") == runs


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({"sites": FAR}, [200]),
        ({"sites": FAR.to_dict("records")}, [200]),
        ({"set.sites": FAR}, [200]),
        ({"travel.distance_matrix": KM.tolist()}, [40]),
        ({"set": {"travel": {"distance_matrix": KM}}}, [40]),
        ({"sweep": {"travel": {"distance_matrix": [KM, (2 * KM).tolist()]}}}, [40, 80]),
        ({"sweep.travel.distance_matrix": np.stack([KM, 2 * KM])}, [40, 80]),
        ({"sweep.travel": [{"speed_kmh": 50, "distance_matrix": KM}]}, [40]),
        ({"sweep": {"sites": ["absent.csv"]}, "sites": [FAR, NEAR]}, [200, 100]),
        ({"sweep.sites": [FAR, FAR.copy()]}, [200]),
    ],
)
def test_a_sweep_takes_tables_wherever_it_takes_files(overrides, expected):
    assert list(evrp.sweep(STUDY, overrides, jobs=1)["distance_km"]) == expected


def test_a_sweep_takes_durations_as_values_and_as_a_range():
    key, hour = "vehicles.fuel.max_shift_h", pd.Timedelta("1h")
    for values in (pd.to_timedelta(["3h", "4h"]), {"from": "3:00", "to": 4 * hour, "step": hour}):
        assert list(evrp.sweep(STUDY, {f"sweep.{key}": values}, jobs=1)[key]) == [3, 4]


def test_instances_may_be_mappings_and_paths_in_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_tiny(tmp_path)
    FAR.to_csv("far.csv", index=False)
    instances = ["tiny.yaml", TINY | {"name": "far", "sites": "far.csv"}, TINY | {"name": "df", "sites": FAR}]
    summary = evrp.sweep(STUDY | {"instance": instances}, jobs=1)
    assert dict(zip(summary["instance"], summary["distance_km"], strict=True)) == {
        "tiny": 100,
        "far": 200,
        "df": 200,
    }
    with pytest.raises(
        evrp.InputError, match="no file absent.yaml; paths are relative to the working folder"
    ):
        evrp.sweep(STUDY | {"instance": "absent.yaml"})


def test_an_investment_file_takes_a_frame_of_its_own_sites():
    folder = REPOSITORY / "tests/data/reading/notebook-frames"
    frame = pd.DataFrame(yaml.safe_load((folder / "i.yaml").read_text())["sites"])
    found, expected = (evrp.invest(folder / "inv.yaml", given, jobs=1) for given in ({"sites": frame}, None))
    pd.testing.assert_frame_equal(found.fleets, expected.fleets)


@pytest.mark.thorough
def test_an_investment_with_frames_is_stored_reported_and_resumed(tmp_path):
    study, overrides = INVESTMENT | {"instance": TINY | {"sites": NEAR}}, {"days.peak.set.sites": FAR}
    decision = evrp.invest(study, overrides, out=tmp_path, jobs=2)
    assert distances(decision) == [100, 200]
    assert InMemory(FAR, "sites").name in (tmp_path / "report.html").read_text(encoding="utf-8")
    pd.testing.assert_frame_equal(evrp.load_decision(tmp_path).fleets, decision.fleets)
    runs = stored_runs(tmp_path)
    evrp.invest(study, overrides, out=tmp_path)
    assert stored_runs(tmp_path) == runs
    assert "set" not in INVESTMENT["days"][1]


def test_a_day_takes_a_nested_block_and_a_date_as_its_name():
    days = [{"name": pd.Timestamp("2024-05-02"), "per_year": 200, "set": {"travel": {"distance_matrix": KM}}}]
    assert distances(evrp.invest(INVESTMENT | {"days": days}, jobs=1)) == [40]


def test_chargers_are_tables_too():
    found = plain_study(
        {"chargers": NEAR, "set": {"chargers": {"file": NEAR}}, "sweep.chargers.file": [NEAR]}
    )
    tables = found["chargers"], found["set"]["chargers"]["file"], *found["sweep.chargers.file"]
    assert [str(table.path) for table in tables] == ["chargers", "chargers.file", "chargers.file"]


def test_a_tables_name_follows_its_cells_and_labels():
    tables = [NEAR, FAR, NEAR.rename(columns={"x": "lon"}), NEAR.set_axis(list("pqrs")), NEAR.iloc[::-1]]
    assert len({InMemory(table, "sites").name for table in tables}) == len(tables)
