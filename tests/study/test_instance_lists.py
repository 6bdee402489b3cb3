"""An experiment's `instance` as a folder or a pattern, and what its manifest says of paths and origin."""

import json
import shutil
import subprocess

import pytest
import yaml
from small_cases import TINY, write_experiment

from evrp_cli.model.errors import InputError
from evrp_cli.study import instance_lists
from evrp_cli.study.design.sweep_cells import expand
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.investment.investment_file import load_investment
from evrp_cli.study.storage.manifest import write_manifest
from evrp_cli.study.storage.store import RunStore

TABLE = "id,kind,x,y,demand_t\n0,depot,0,0,0\n1,customer,3,4,0.1\n"
INSTANCE = yaml.safe_dump({key: value for key, value in TINY.items() if key != "name"})
SOLOMON = "VEHICLE\nNUMBER CAPACITY\n2 9\nCUST NO.\n0 0 0 0 0 99 0\n1 3 4 1 0 99 0\n"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def names_in(folder, instance):
    path = write_experiment(folder, {}, "unused", fleets="fuel")
    return [cell.instance_name for cell in expand(load_experiment(path, {"instance": instance})).cells]


def test_a_folder_gives_its_instances_in_the_order_of_counting(tmp_path, caplog):
    with_table = yaml.safe_dump(TINY | {"name": "Day3", "sites": "orders.csv"})
    write(tmp_path, {"day10.yaml": INSTANCE, "day2.yml": INSTANCE, "Day3.yaml": with_table, "r101": SOLOMON})
    write(tmp_path, {"orders.csv": TABLE, "r101.sol": "Route #1: 1", "README": "The days", "a.png": ""})
    write(tmp_path, dict.fromkeys((".day1.yaml", "day2.yml~", "day2.yml.bak"), INSTANCE))
    assert names_in(tmp_path, ".") == ["day2", "Day3", "day10", "r101"]
    assert not caplog.text


def test_whatever_could_have_been_meant_as_an_instance_is_named(tmp_path, caplog):
    strays = {
        "b.txt": SOLOMON.replace("VEHICLE", ""),
        "c.yaml": "",
        "day.csv": TABLE,
        "more/d.yaml": INSTANCE,
    }
    write(tmp_path / "set", {"a.yaml": INSTANCE + "# not monday.csv"} | strays)
    assert names_in(tmp_path, "set") == ["a"]
    assert "not instance files: b.txt, c.yaml, day.csv, more/" in caplog.text


def test_a_damaged_instance_stops_the_sweep(tmp_path):
    write(tmp_path / "set", {"a.yaml": INSTANCE, "b.yaml": INSTANCE + "  : ["})
    with pytest.raises(InputError, match=r"b\.yaml"):
        names_in(tmp_path, "set")


@pytest.mark.parametrize(
    ("instance", "names"),
    [
        ("set/r*", ["r101", "rc101"]),
        ("set\\r1??.txt", ["r101"]),
        ("**/*.txt", ["c101", "r101", "rc101", "x[1]"]),
        (["set/rc*", "set"], ["rc101", "r101", "x[1]"]),
        ("set/x[1].txt", ["x[1]"]),
    ],
)
def test_a_pattern_picks_files(tmp_path, instance, names):
    home = tmp_path / "study [2]"
    write(home / "set", dict.fromkeys(("r101.txt", "rc101.txt", "x[1].txt", "more/c101.txt"), SOLOMON))
    write(home / "set", {"r101.sol": "Route #1: 1"})
    assert names_in(home, instance) == names


def test_namesakes_in_a_folder_are_told_apart_by_their_files(tmp_path):
    write(tmp_path / "set", dict.fromkeys(("north.yaml", "south.yaml"), yaml.safe_dump(TINY)))
    assert names_in(tmp_path, "set") == ["tiny (north)", "tiny (south)"]


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        ("set/*.vrp", "no instance file matches"),
        ("notes", "holds no instance files"),
        ("set", "limit of 2 f"),
    ],
)
def test_no_instance_or_too_many_are_refused(tmp_path, monkeypatch, instance, message):
    monkeypatch.setattr(instance_lists, "MOST_FILES", 2)
    write(tmp_path, dict.fromkeys(("set/a.txt", "set/b.txt", "set/c.txt", "notes/README.md"), SOLOMON))
    with pytest.raises(InputError, match=f"study.yaml: instance: .*{message}"):
        names_in(tmp_path, instance)


def test_an_investment_takes_no_folder(tmp_path):
    write(tmp_path, {"a.yaml": INSTANCE})
    keys = {
        "instance": str(tmp_path),
        "years": 5,
        "days": [{"name": "a", "per_year": 200}],
        "own": {"fuel": {"purchase": 1}},
    }
    with pytest.raises(InputError, match="there is no file"):
        load_investment(keys | {"discount_rate": 0}).instance_files([str(tmp_path)])


def manifest_of(path):
    experiment, out = load_experiment(path), path.parent / "out"
    out.mkdir()
    write_manifest(out, experiment, expand(experiment), RunStore(out / "store"), [])
    return (out / "manifest.json").read_text()


def test_a_manifest_has_no_absolute_path(tmp_path):
    write(tmp_path, {"a.yaml": INSTANCE, "may/day.csv": TABLE, "june/day.csv": TABLE, "km.csv": "0,5\n5,0"})
    sweep = {"sites": [str(tmp_path / month / "day.csv") for month in ("may", "june")]}
    travel = {"distance_matrix": str(tmp_path / "km.csv"), "matrix_order": "sites"}
    text = manifest_of(write_experiment(tmp_path, sweep, tmp_path / "a.yaml", set={"travel": travel}))
    assert '"/' not in text
    assert str(tmp_path) not in text
    labels = {cell["values"]["sites"] for cell in json.loads(text)["cells"]}
    assert labels == {".../may/day.csv", ".../june/day.csv"}


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_manifest_has_the_processor_and_the_commit(tmp_path):
    def git(*arguments):
        author = "-c", "user.name=a", "-c", "user.email=a@example.org", "-c", "commit.gpgsign=false"
        return subprocess.check_output(["git", *author, *arguments], cwd=tmp_path, text=True).strip()

    git("init", "--quiet")
    git("commit", "--quiet", "--allow-empty", "-m", "Start")
    manifest = json.loads(manifest_of(write_experiment(tmp_path, {})))
    assert manifest["experiment_commit"] == git("rev-parse", "HEAD") != manifest["commit"]
    assert manifest["processor"]
