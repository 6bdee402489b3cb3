"""Plug-ins through the commands and the API, each in a real host process."""

import json
import os
import signal
import subprocess
import sys
import textwrap
from functools import partial

import pytest
from driver_examples import WORKED
from investments import write_investment
from small_cases import read_rows, stored_runs, wait_until, write_experiment, write_tiny

import evrp_cli
from evrp_cli.algorithms import supervisor
from evrp_cli.algorithms.plugin import PluginFile
from evrp_cli.algorithms.registry import using
from evrp_cli.model.errors import InputError
from evrp_cli.search.settings import SolverSettings
from evrp_cli.study.design.sweep_cells import expand
from evrp_cli.study.experiment import load_experiment
from evrp_cli.study.running.runner import Runner
from evrp_cli.study.storage.store import RunStore
from evrp_cli.study.sweep import missing_runs, run_experiment
from evrp_cli.study.verification import verify

psutil = pytest.importorskip("psutil")

IMPROVING = """
    runs = []

    def solve(problem, seed, budget, last="abc"):
        runs.append(seed)
        assert len(runs) == 1 and budget.seconds is None and budget.left() == float("inf")
        print("thinking")
        yield [["a"]]  # infeasible, which a later plan makes good
        yield [["b", "a", "c"]]
        yield [list(last)]
        yield [["b", "a", "c"]]
"""
FAULTY = """
    import ctypes, os, re, sys

    def solve(problem, seed, budget, fault):
        yield [problem.customers]
        if fault == "raises":
            1 / 0
        if fault == "garbles":
            raise OSError("\\udcff")
        if fault == "exits":
            sys.exit(4)
        if fault == "dies":
            os._exit(5)
        if fault == "crashes":
            ctypes.string_at(0)
        if fault == "hangs":
            re.match("(a+)+b", "a" * 99)  # in C code, holding the interpreter's lock
        while fault == "never-ends":
            yield [problem.customers]
        yield {"nonsense": 42, "infeasible": [["a", "b"]]}.get(fault, [problem.customers])
"""
FAILURES = {
    "raises": "raised ZeroDivisionError: division by zero (faulty.py, line 7)",
    "garbles": r"raised OSError: \udcff",
    "exits": "exited with sys.exit(4)",
    "dies": "exited with status 5",
    "crashes": "crashed with signal 11",
    "hangs": "ran past its time limit of 0.2 s",
    "nonsense": "gave something that is not a plan",
    "infeasible": "gave an infeasible plan: stop c: no route serves this customer",
}
STUCK = """
    import os, pathlib, re, subprocess, sys

    def solve(problem, seed, budget):
        yield [problem.customers]
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        pathlib.Path(__file__).with_name("pids").write_text(f"{os.getpid()} {child.pid}.")
        re.match("(a+)+b", "a" * 99)
"""


def write_plugin(folder, name, source):
    (folder / f"{name}.py").write_text(textwrap.dedent(source))
    return folder / f"{name}.py"


def cells_of(path, files, overrides):
    """A sweep with one job, and without the report, which takes longer than its runs."""
    with using(map(PluginFile.read, files)):
        return run_experiment(load_experiment(path, overrides), path.parent / "out", jobs=1).cells


def runs_in(out):
    return [json.loads(content) for content in stored_runs(out).values()]


def pids_of_stuck(folder):
    wait_until(lambda: (folder / "pids").exists() and (folder / "pids").read_text().endswith("."))
    return [*map(int, (folder / "pids").read_text()[:-1].split())]


def wait_until_gone(pids):
    def is_gone(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(lambda: all(map(is_gone, pids)), 30)


@pytest.mark.slow
@pytest.mark.thorough
def test_runs_are_stored_and_resumed_until_the_file_changes(tmp_path, evrp, caplog):
    file, out = write_plugin(tmp_path, "mine", IMPROVING), tmp_path / "out"
    solver = {"algorithm": "mine", "replications": 2}
    path = write_experiment(tmp_path, {"solver.options.last": ["abc", "acb"]}, fleets="fuel", solver=solver)
    refused = evrp("sweep", path, "--out", out, cwd=tmp_path)  # the file beside it is not enough
    assert (
        refused.returncode == 2 and "no algorithm 'mine'" in refused.stderr and "--plugin" in refused.stderr
    )

    done = evrp("sweep", path, "--out", out, "--plugin", file, "--jobs", 2)
    assert done.returncode == 0, done.stderr
    assert "thinking" in done.stderr and "thinking" not in done.stdout
    # 50 fixed, and 0.45 a km: b a c is 132.11 km, a b c is 100 km, and a c b is 112.11 km.
    assert [float(row["total_cost"]) for row in read_rows(out / "summary.csv")] == pytest.approx(
        [95, 100.45], abs=0.01
    )
    for run in runs_in(out):
        (first, dear), (second, cheap) = run["progress"]
        assert 0 < first < second < run["seconds"] and cheap < dear == pytest.approx(109.45, abs=0.01)

    def runs_missing():
        with using([PluginFile.read(file)]):
            searches = expand(load_experiment(path)).searches
        return sum(map(len, missing_runs(searches, RunStore(out / "store")).values()))

    with using([PluginFile.read(file)]):
        verified = verify(out, Runner(1))
    assert (verified.repeated, verified.differences, caplog.text) == (4, [], "")
    assert runs_missing() == 0
    file.write_text(file.read_text() + "# changed\n")
    assert runs_missing() == 4

    summary = read_rows(out / "summary.csv")
    file.unlink()
    assert evrp("report", out).returncode == 0 and read_rows(out / "summary.csv") == summary


@pytest.mark.slow
def test_each_fault_is_a_failed_run_with_its_reason_and_the_sweep_goes_on(tmp_path, caplog):
    faults, solver = [*FAILURES, "never-ends", "none"], {"algorithm": "faulty", "time_limit": 0.2}
    path = write_experiment(tmp_path, {"solver.options.fault": faults}, fleets="fuel", solver=solver)
    file = write_plugin(tmp_path, "faulty", FAULTY)
    cells = cells_of(path, [file], {"solver.replications": 1})
    assert [cell.status for cell in cells] == ["failed"] * len(FAILURES) + ["solved"] * 2
    for cell, reason in zip(cells, FAILURES.values(), strict=False):
        assert cell.replications[0].error.startswith(f"plug-in faulty {reason}")
    assert "tiny, seed 1: plug-in faulty raised ZeroDivisionError" in caplog.text


@pytest.mark.slow
@pytest.mark.thorough
def test_a_file_that_cannot_be_imported_fails_its_own_runs_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(supervisor, "IMPORT_SECONDS", 1)
    sources = {
        "typo": (
            "def solve(:",
            "cannot be imported: it raised SyntaxError: invalid syntax (typo.py, line 1)",
        ),
        "needy": ("import absent", "cannot be imported: it raised ModuleNotFoundError"),
        "empty": ("", "has no function solve"),
        "endless": ("while True: pass", "cannot be imported: it hung"),
    }
    files = [write_plugin(tmp_path, name, source) for name, (source, _) in sources.items()]
    path = write_experiment(tmp_path, {"solver.algorithm": [*sources, "paper-ga"]}, fleets="fuel")
    *broken, built_in = cells_of(path, files, {"solver.generations": 1})
    assert built_in.status == "solved"
    for cell, (name, (_, reason)) in zip(broken, sources.items(), strict=True):
        assert [run.error.startswith(f"plug-in {name} {reason}") for run in cell.replications] == [True] * 2


def test_a_plan_that_is_still_on_its_way_at_a_stop_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(supervisor, "_DRAIN_SECONDS", 60)
    monkeypatch.setattr(supervisor, "_POLL_SECONDS", 2)
    plugin = PluginFile.read(write_plugin(tmp_path, "stuck", STUCK))
    instance = evrp_cli.load(write_tiny(tmp_path))
    # The first question comes before any plan is read, and is answered once the plug-in has sent one.
    found = supervisor.run_plugin(
        plugin, instance, "fuel", SolverSettings(), 1, lambda: pids_of_stuck(tmp_path)
    )
    assert found.interrupted and found.routes


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
@pytest.mark.thorough("SIGKILL")
def test_a_stuck_plugin_ends_with_the_command_and_ctrl_c_keeps_its_plan(tmp_path, evrp_executable, stop):
    file = write_plugin(tmp_path, "stuck", STUCK)
    command = [evrp_executable, "solve", write_tiny(tmp_path), "--fleet", "fuel", "--json", "--jobs", "1"]
    with subprocess.Popen(
        [*command, "--plugin", file, "--algorithm", "stuck"], stdout=subprocess.PIPE
    ) as solving:
        pids = pids_of_stuck(tmp_path)
        solving.send_signal(getattr(signal, stop))
        printed, _ = solving.communicate(timeout=60)
    wait_until_gone(pids)
    if stop == "SIGINT":
        assert solving.returncode == 130
        assert json.loads(printed)["results"][0]["total_cost"] == pytest.approx(95)


def test_the_api_takes_functions(tmp_path):
    def in_order(problem, seed, budget, step=1):
        return [problem.customers[::step]]

    result = evrp_cli.solve(write_tiny(tmp_path), "fuel", algorithm=in_order, options={"step": -1}, jobs=1)
    assert result.solver.algorithm == "in_order"
    assert [stop.id for stop in result.plans["fuel"].routes[0].stops[1:-1]] == ["c", "b", "a"]

    def apart(problem, seed, budget):
        return [[customer] for customer in problem.customers]

    path = write_experiment(tmp_path, {}, fleets="fuel", solver={"replications": 1})
    summary = evrp_cli.sweep(path, {"sweep.solver.algorithm": [in_order]}, plugins={"mine": in_order}, jobs=1)
    assert summary[["solver.algorithm", "total_cost"]].values.tolist() == [["mine", pytest.approx(95)]]

    decision = evrp_cli.invest(write_investment(tmp_path), {"solver.algorithm": apart}, jobs=1)
    assert decision.best.owned == evrp_cli.invest(write_investment(tmp_path), jobs=1).best.owned


def test_an_installed_entry_point_is_an_algorithm(tmp_path, evrp):
    (info := tmp_path / "theirs-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[evrp.algorithms]\nsweeper = theirs:run\n")
    write_plugin(
        tmp_path, "theirs", "def run(problem, seed, budget):\n    return {'fuel': [problem.customers]}"
    )
    env = {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    done = evrp("bench", write_tiny(tmp_path), "--algorithm", "sweeper", env=env)
    assert done.returncode == 0 and "100.00" in done.stdout, done.stderr


def test_the_modules_beside_a_file_are_part_of_it(tmp_path):
    file = write_plugin(tmp_path, "mine", "from moves import swap")
    write_plugin(tmp_path, "moves", "import sizes")
    revisions = []
    for name, source in (("sizes", "N = 1"), ("unrelated", "N = 2"), ("sizes", "N = 2")):
        write_plugin(tmp_path, name, source)
        revisions.append(PluginFile.read(file).revision)
    assert revisions[0] == revisions[1] != revisions[2]


@pytest.mark.slow
@pytest.mark.thorough
def test_a_cluster_gets_the_file_and_is_freed_when_the_command_ends(tmp_path, evrp_executable):
    distributed = pytest.importorskip("distributed")
    (own := tmp_path / "own").mkdir()
    file = write_plugin(own, "mine", "from improving import solve")
    neighbour = write_plugin(own, "improving", IMPROVING)
    path = write_experiment(tmp_path, {}, fleets="fuel", solver={"algorithm": "mine", "replications": 3})
    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", local_directory=tmp_path / "dask", **quiet
    ) as cluster:
        command = [evrp_executable, "sweep", path, "--scheduler", cluster.scheduler_address]
        command += ["--plugin", write_plugin(tmp_path, "stuck", STUCK), "--set", "solver.algorithm=stuck"]
        with subprocess.Popen(command, cwd=tmp_path) as sweeping:
            pids = pids_of_stuck(tmp_path)
            sweeping.send_signal(signal.SIGINT)
        wait_until_gone(pids)

        def files():
            """They are gone before any run begins, as they would be absent on another machine."""
            yield PluginFile.read(file)
            file.unlink(), neighbour.unlink()

        with using(files()):
            study = run_experiment(
                load_experiment(path), tmp_path / "out", scheduler=cluster.scheduler_address
            )
    assert [run.total_cost for run in study.cells[0].replications] == pytest.approx([95] * 3)


@pytest.mark.parametrize(
    ("plugins", "message"),
    [
        ("gone.py", "gone.py"),
        ({"memetic": len}, "one of evrp's own"),
        ([lambda: 1, lambda: 2], "two different ones have this name"),
        (7, "plugins: expected a function"),
        (partial(print, (n for n in ())), "cannot be sent"),
    ],
)
def test_bad_plugins_are_refused_before_any_run(tmp_path, plugins, message):
    with pytest.raises(InputError, match=message):
        evrp_cli.solve(write_tiny(tmp_path), plugins=plugins)


def test_a_plugin_that_no_run_uses_is_named(tmp_path, caplog):
    evrp_cli.solve(write_tiny(tmp_path), "fuel", plugins={"idle": len}, algorithm="paper-ga", generations=1)
    assert "plug-in idle was not used" in caplog.text


def test_options_are_set_one_by_one_and_count_only_for_plugins():
    given = {"options": {"a": 1, "b": 2}, "options.b": None, "options.c.d": 3}
    mine = SolverSettings.model_validate(given | {"algorithm": "mine"})
    assert mine.search_parameters() == {
        "algorithm": "mine",
        "time_limit": None,
        "options": {"a": 1, "c": {"d": 3}},
    }
    assert SolverSettings.model_validate(given).search_parameters() == SolverSettings().search_parameters()
    for options in ({"seed": 1}, {"a": float("nan")}, {"a": object()}, [1]):
        with pytest.raises(ValueError, match="options"):
            SolverSettings(options=options)


def test_it_may_leave_orders_to_couriers_and_even_give_no_route():
    def solve(problem, seed, budget):
        assert problem.sites.courier_cost.tolist()[1:] == [50, 50]
        assert problem.courier_costs == {"a": 170, "b": 170}  # with 10 kg at 12
        return [problem.customers[: seed % 2]]

    given = {"algorithm": solve, "replications": 6, "jobs": 1}
    [result] = evrp_cli.solve(WORKED["a courier's emissions"][0], **given).fleets
    assert {run.total_cost for run in result.replications} == {340, 190}
    assert result.plan.by_courier == ["b"]
