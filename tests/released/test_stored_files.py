"""Files that a release wrote open whole. Never regenerate them: add a folder for each new release."""

import json
import shutil
from pathlib import Path

import pytest
from small_cases import TIMINGS, read_rows, stored_runs

import evrp_cli
from evrp_cli.formats.snapshot import network_from_json, settings_to_json
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.invest import rebuild_decision
from evrp_cli.study.sweep import rebuild, run_experiment

pytestmark = pytest.mark.usefixtures("blank_figures")

TABLES = ("summary.csv", "runs.csv", "break_even.csv")
OF_THE_SEARCH = {
    *("status", "lower_bound", "proved", "proof_limit"),
    *("combined", "replications", "statistics", "borrowed_from"),
}
DECISION = ("fleets.csv", "break_even_keys.csv", "result.json")


@pytest.fixture
def release(request, tmp_path):
    """A copy of the first release's files, or of the one that the test names."""
    return shutil.copytree(Path(__file__).parent / getattr(request, "param", "a6b43af"), tmp_path / "release")


def of(*releases):
    return pytest.mark.parametrize("release", releases, indirect=True)


def read_json(path):
    return json.loads(path.read_bytes())


def read_table(path, without=()):
    def value(text):
        try:
            return float(text)
        except ValueError:
            return text

    return [{key: value(text) for key, text in row.items()} for row in read_rows(path, without)]


def read_results(folder, names):
    return {name: (read_table if name.endswith(".csv") else read_json)(folder / name) for name in names}


def take_results(folder, names):
    """Read these files and the plans, and delete them, so that they must be written again."""
    stored = read_results(folder, [*names, *(f"plans/{path.name}" for path in folder.glob("plans/*.json"))])
    for name in stored:
        (folder / name).unlink()
    return stored


def assert_holds(now, stored, place="."):
    """Everything stored is still there, with its value. Keys and columns may have been added."""
    if isinstance(stored, dict):
        for key in stored:
            assert key in now, f"{place}/{key}"
            assert_holds(now[key], stored[key], f"{place}/{key}")
    elif isinstance(stored, list):
        assert len(now) == len(stored), place
        for number, pair in enumerate(zip(now, stored, strict=True)):
            assert_holds(*pair, f"{place}/{number}")
    else:
        assert now == (pytest.approx(stored, abs=1e-7) if isinstance(stored, float) else stored), place


def test_the_instance_reads_as_the_release_stored_it(release):
    manifest = read_json(release / "finished" / "manifest.json")
    stored = manifest["resolved"]["round"]
    first_cell = manifest["experiment"]["set"] | manifest["cells"][0]["values"]
    instance = evrp_cli.load(release / "instance.yaml", first_cell)
    assert_holds(settings_to_json(instance), stored["instance"])
    network = network_from_json(read_json(release / "finished/store/networks" / f"{stored['network']}.json"))
    assert instance.network.sites == network.sites
    assert (instance.network.time_h == network.time_h).all()
    assert instance.network.digest == stored["network"]


def test_the_experiment_reads_as_the_release_stored_it(release):
    config = load_experiment(release / "experiment.yaml").config.model_dump(mode="json", by_alias=True)
    assert_holds(config, read_json(release / "finished" / "manifest.json")["experiment"])


@of("a6b43af", "b63368f")
def test_checking_the_plan_gives_every_stored_figure(evrp, release):
    done = evrp("check", "instance.yaml", "plan.json", "--json", cwd=release)
    assert done.returncode == 0, done.stderr
    stored = read_json(release / "plan.json")["results"]
    stored = [{key: result[key] for key in result if key not in OF_THE_SEARCH} for result in stored]
    assert_holds(json.loads(done.stdout)["results"], stored)


@pytest.mark.parametrize(
    ("release", "folder", "runs"),
    [("a6b43af", "finished", 18), ("b63368f", "proved", 20)],
    indirect=["release"],
)
def test_a_finished_sweep_is_rebuilt_with_the_same_tables_and_plans(release, folder, runs):
    stored = take_results(release / folder, TABLES)
    study = rebuild(release / folder)
    assert (study.reused, study.missing, len(stored)) == (runs, 0, len(TABLES) + 8)
    assert_holds(read_results(release / folder, stored), stored)


def test_the_unfinished_sweep_reports_what_the_release_reported(release):
    study = rebuild(release / "unfinished")
    assert (study.reused, study.missing) == (3, 9)
    for name in TABLES:
        stored = read_table(release / "unfinished-report" / name)
        assert_holds(read_table(release / "unfinished" / name), stored, name)


def test_the_unfinished_sweep_can_be_finished_and_loses_no_run(release):
    out, before = release / "unfinished", stored_runs(release / "unfinished")
    assert run_experiment(load_experiment(release / "experiment.yaml"), out, jobs=1).missing == 0
    assert before.items() < stored_runs(out).items()
    stored = read_table(release / "finished" / "summary.csv", without=TIMINGS)
    assert_holds(read_table(out / "summary.csv"), stored)


def test_the_baseline_is_still_met(evrp, release):
    done = evrp("regression", "experiment.yaml", "--baseline", "baseline.csv", "--jobs", 1, cwd=release)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "(8 cells)" in done.stdout


@of("b63368f")
def test_the_finished_investment_is_rebuilt_with_the_same_tables_and_plans(release):
    stored = take_results(release / "decided", DECISION)
    assert rebuild_decision(release / "decided").finished and len(stored) > len(DECISION)
    assert_holds(read_results(release / "decided", stored), stored)


@of("b63368f")
def test_the_unfinished_investment_reports_what_the_release_reported(release):
    assert not rebuild_decision(release / "undecided").finished
    stored = read_results(release / "undecided-report", DECISION)
    assert_holds(read_results(release / "undecided", DECISION), stored)


@of("b63368f")
def test_the_unfinished_investment_can_be_finished_and_loses_no_run(release):
    out, before = release / "undecided", stored_runs(release / "undecided")
    assert evrp_cli.invest(release / "investment.yaml", out=out, jobs=1).finished
    assert before.items() < stored_runs(out).items()
    assert_holds(read_table(out / "fleets.csv"), read_table(release / "decided" / "fleets.csv"))
