"""`evrp sweep FOLDER --verify`."""

import json
import shutil
from pathlib import Path

import pytest
from repository import REPOSITORY
from small_cases import QUICK, TINY, write_experiment, write_tiny

from evrp_cli.algorithms.plugin import PluginFile
from evrp_cli.algorithms.registry import using
from evrp_cli.model.errors import InputError
from evrp_cli.report.build import write_report
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.running.runner import Runner
from evrp_cli.study.sweep import rebuild, run_experiment
from evrp_cli.study.verification import verify

PLUGIN = """
from pathlib import Path

def solve(problem, seed, budget):
    Path(__file__).with_name("ran").touch()
    return [list(problem.customers)]
"""


def swept(home, sweep=None, **keys):
    run_experiment(load_experiment(write_experiment(home, sweep or {}, **keys)), home / "out", jobs=1)
    return home / "out"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Its inputs, which it named by absolute paths, are gone."""
    inputs = tmp_path_factory.mktemp("inputs")
    instance = write_tiny(inputs)
    out = swept(inputs, {"carbon.price_per_kg": [1, 3]}, instance=instance)
    kept = shutil.move(out, tmp_path_factory.mktemp("kept"))
    shutil.rmtree(inputs)
    return kept


@pytest.fixture
def folder(original, tmp_path):
    return Path(shutil.copytree(original, tmp_path / "copy"))


def checked(folder, report=None):
    return verify(folder, Runner(1), report)


def problems(folder):
    return "\n".join(f"{place}: {problem}" for place, problem in checked(folder).differences)


def edit_json(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))


def first_run(folder):
    """Of the electric van at a price of 1, which costs 100 + 10 + 5."""
    return (
        folder
        / "store/runs"
        / json.loads((folder / "manifest.json").read_text())["cells"][0]["key"]
        / "1.json"
    )


def contents(folder):
    return {
        path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes()) for path in folder.rglob("*")
    }


def test_the_command_passes_a_copy_and_fails_an_altered_cost(evrp_here, folder):
    (folder / ".evrp-lock").unlink(missing_ok=True)
    before = contents(folder)
    done = evrp_here("sweep", folder, "--verify", "--jobs", 1)
    # Two fleets at two prices and at their break-even, with two seeds each.
    assert "Of 12 stored runs, 12 had their plans costed again and 12 were solved again" in done.stdout
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "Verified: nothing differs.")
    assert contents(folder) == before

    edit_json(first_run(folder), lambda run: run["costs"].__setitem__(0, 99.999))
    done = evrp_here("sweep", folder, "--verify", "--jobs", 1)
    assert "1.json: the cost without the quota is 114.999, but its routes give 115" in done.stdout
    assert done.returncode == 1


def test_a_flag_that_would_change_the_study_is_refused(evrp_here, folder):
    done = evrp_here("sweep", folder, "--verify", "--set", "solver.seed=2")
    assert (done.returncode, "takes no --set" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("name", "old", "message"),
    [
        (
            "summary.csv",
            "115.0",
            "summary.csv, row 2, total_cost: it has 114.9, but the stored runs give 115.0",
        ),
        ("runs.csv", "115.0", "runs.csv, row 2, total_cost: it has 114.9"),
        ("break_even.csv", "2.0", "break_even.csv, row 2, price_per_kg: it has 114.9"),
        ("plans/cell-1.json", "115.0", "plans/cell-1.json, results.1.total_cost: it has 114.9"),
    ],
)
def test_an_altered_result_is_found(folder, name, old, message):
    (folder / name).write_text((folder / name).read_text().replace(old, "114.9", 1))
    assert problems(folder).startswith(message)


@pytest.mark.parametrize("name", ["tables/results.tex", "tables/results.md"])
@pytest.mark.thorough("tables/results.md", "tables/results.tex")
def test_an_altered_table_is_found(folder, name):
    rebuild(folder, write_report)
    table = folder / name
    table.write_text(table.read_text().replace("115.0", "114.9", 1))
    found = checked(folder, write_report).differences
    assert [place.partition(",")[0] for place, _ in found] == [name]


def test_what_is_missing_or_added_is_found(folder):
    (folder / "runs.csv").unlink()
    (folder / "summary.csv").write_text("".join((folder / "summary.csv").read_text().splitlines(True)[:-1]))
    (folder / "plans/cell-2.json").write_text("{")
    shutil.copy(folder / "plans/cell-1.json", folder / "plans/cell-9.json")
    first_run(folder).unlink()
    found = problems(folder)
    for message in (
        "1.json: this run is missing",
        "runs.csv: it is missing",
        "summary.csv, the number of rows: it has 3, but the stored runs give 4",
        "cell-2.json: it cannot be read",
        "cell-9.json: the stored runs give no such plan",
    ):
        assert message in found


@pytest.mark.parametrize("name", ['"a"', '"electric"'])
def test_routes_with_an_unknown_site_or_vehicle_are_a_difference(folder, name):
    first_run(folder).write_text(first_run(folder).read_text().replace(name, '"other"'))
    assert "1.json: its routes do not fit the instance" in problems(folder)


@pytest.mark.parametrize("change", [{"values": {"carbon.price_per_kg": 9}}, {"values": []}, {"fleet": None}])
def test_a_manifest_with_a_hole_in_its_grid_is_damaged(folder, change):
    edit_json(folder / "manifest.json", lambda manifest: manifest["cells"][1].update(change))
    with pytest.raises(InputError, match=r"manifest\.json is damaged"):
        checked(folder)


def test_a_true_plan_that_the_seed_does_not_give_is_found_by_solving_again(tmp_path):
    """Another experiment's run is put in, so that its costs, its routes and the result files all agree."""
    plugin = tmp_path / "mine.py"
    plugin.write_text("def solve(problem, seed, budget):\n    return [['b', 'a', 'c']]\n")
    (tmp_path / "other").mkdir()
    with using([PluginFile.read(plugin)]):
        other = swept(tmp_path / "other", fleets="electric", solver={"algorithm": "mine", "replications": 1})
    out = swept(tmp_path, fleets="electric")
    shutil.copy(first_run(other), first_run(out))
    rebuild(out)
    edit_json(out / "manifest.json", lambda manifest: manifest.update(processor="Z80"))
    found = checked(out)
    assert [problem.rpartition(", ")[2] for _, problem in found.differences] == [
        "but solving again gives 115"
    ]
    assert "made with the processor Z80" in found.notes[0]


def test_runs_with_a_time_limit_are_costed_but_not_solved_again(tmp_path):
    out = swept(tmp_path, fleets="electric", solver=QUICK | {"time_limit": 0.05})
    found = checked(out)
    assert (found.differences, found.costed, found.repeated) == ([], 2, 0)
    assert found.notes[0].startswith("Not solved again: 2 runs with a time limit")

    edit_json(
        out / "manifest.json",
        lambda manifest: manifest["resolved"][TINY["name"]]["solver"].update(time_limit=60),
    )
    assert "manifest.json: the settings are not those with which the runs" in problems(out)


def test_a_plugin_runs_only_if_it_is_given_again(tmp_path, caplog):
    plugin, ran = tmp_path / "mine.py", tmp_path / "ran"
    plugin.write_text(PLUGIN)
    with using([PluginFile.read(plugin)]):
        out = swept(tmp_path, fleets="electric", solver={"algorithm": "mine", "replications": 1})
    ran.unlink()
    found = checked(out)
    assert (found.differences, found.costed, found.repeated, ran.exists()) == ([], 1, 0, False)
    assert "give its file with --plugin" in found.notes[0]

    with using([PluginFile.read(plugin)]):
        found = checked(out)
    assert (found.differences, found.repeated, ran.exists(), caplog.text) == ([], 1, True, "")

    plugin.write_text(PLUGIN.replace("list(problem.customers)", "['b', 'a', 'c']"))
    with using([PluginFile.read(plugin)]):
        found = checked(out)
    assert "solving again gives" in found.differences[0].problem
    assert "The plug-in mine, or evrp, is not the version" in found.notes[0]


class Idle(Runner):
    """Spares a test the compilation of a search."""

    def run(self, work, label, take_turns=False):
        return iter(())


@pytest.mark.parametrize("name", ["a6b43af/finished", "b63368f/proved"])
def test_the_files_of_an_earlier_release_agree_with_its_runs(name):
    found = verify(REPOSITORY / "tests/released" / name, Idle())
    assert found.costed == found.runs > 0
    assert found.differences == []
    assert "Another version of evrp wrote this folder" in found.notes[-1]
