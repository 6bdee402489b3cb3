"""A rerun that is cut short leaves no old file beside a new one, and no part of a file."""

import json
import resource
import subprocess

import pytest
from investments import write_investment
from repository import CASES
from small_cases import stored_runs, write_experiment, write_tiny

import evrp_cli
from evrp_cli.report import build

PNG_END = b"IEND\xaeB`\x82"


def with_small_files(executable, *arguments, most_bytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

    return subprocess.run([executable, *arguments], preexec_fn=limit, capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.thorough
def test_a_full_disk_names_the_file_and_leaves_neither_the_old_report_nor_half_a_figure(
    evrp_executable, tmp_path
):
    path = CASES / "stale-report/inv.yaml"
    evrp_cli.invest(path, out=tmp_path, jobs=1)
    (tmp_path / "figures" / "mine.png").write_bytes(PNG_END)
    command = "invest", path, "--jobs", "1", "--out", tmp_path, "--set", "own.e.purchase=20000"
    done = with_small_files(evrp_executable, *command, most_bytes=40_000)
    assert (
        done.returncode == 2 and f"error: {tmp_path}/figures/" in done.stderr and "too large" in done.stderr
    )
    assert json.loads((tmp_path / "result.json").read_text())["best"]["owned"] == {"e": 2, "f": 0}
    assert not (tmp_path / "report.html").exists() and not list(tmp_path.glob("tables/*"))
    assert (tmp_path / "figures" / "mine.png").exists() and not list(tmp_path.rglob(".evrp-part-*"))
    assert all(figure.read_bytes().endswith(PNG_END) for figure in tmp_path.glob("figures/*.png"))


@pytest.mark.parametrize(
    ("most_bytes", "name"), [(1000, "result.json"), (5700, "schedule.xlsx"), (20_000, "routes.png")]
)
@pytest.mark.thorough("5700-schedule.xlsx")
def test_solve_names_the_file_that_it_could_not_write(most_bytes, name, evrp_executable, tmp_path):
    instance, out = write_tiny(tmp_path), tmp_path / "out"
    evrp_cli.solve(instance, "fuel", jobs=1, replications=1)  # compiles
    command = "solve", instance, "--fleet", "fuel", "--replications", "1", "--jobs", "1", "--out", out
    done = with_small_files(evrp_executable, *command, most_bytes=most_bytes)
    assert f"error: {out / name}: File too large" in done.stderr and "Traceback" not in done.stderr
    assert not (out / name).exists()


@pytest.mark.usefixtures("blank_figures")
def test_ctrl_c_while_a_sweep_draws_leaves_no_old_report(tmp_path, monkeypatch):
    path, out = write_experiment(tmp_path, {"carbon.price_per_kg": [0, 3]}), tmp_path / "out"
    evrp_cli.sweep(path, out=out, jobs=1)

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(build, "Grid", interrupt)
    with pytest.raises(KeyboardInterrupt):
        evrp_cli.sweep(path, {"sweep.carbon.price_per_kg": [1]}, out=out, jobs=1)
    assert not [*out.glob("report.html"), *out.glob("figures/*"), *out.glob("tables/*")]
    assert sorted(plan.name for plan in out.glob("plans/*")) == ["cell-1.json", "cell-2.json"]


@pytest.mark.parametrize(
    "content", [b"", b"\0" * 50, b'{\n "ev', None], ids=["empty", "zeros", "cut", "gone"]
)
@pytest.mark.thorough("empty", "cut", "zeros")
@pytest.mark.usefixtures("blank_figures")
def test_a_lost_manifest_does_not_condemn_the_runs(content, tmp_path):
    path, out = write_experiment(tmp_path, {"carbon.quota_kg": [0]}), tmp_path / "out"
    evrp_cli.sweep(path, out=out, jobs=1)
    before = stored_runs(out)
    (out / "manifest.json").unlink()
    if content is not None:
        (out / "manifest.json").write_bytes(content)
    with pytest.raises(
        evrp_cli.InputError, match="damaged; run the sweep again, which keeps its stored runs"
    ):
        evrp_cli.load_study(out)
    with pytest.raises(evrp_cli.InputError, match="no investment wrote"):
        evrp_cli.invest(write_investment(tmp_path), out=out, jobs=1)
    evrp_cli.sweep(path, out=out, jobs=1)
    assert stored_runs(out) == before and evrp_cli.load_study(out).reused == len(before)


@pytest.mark.thorough
def test_an_investment_goes_on_after_its_manifest_was_emptied(tmp_path):
    path, out = write_investment(tmp_path, break_even_rounds=0), tmp_path / "out"
    evrp_cli.invest(path, out=out, jobs=1)
    (out / "manifest.json").write_text("")
    assert evrp_cli.invest(path, out=out, jobs=1).solved == 0
