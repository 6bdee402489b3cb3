"""What all the commands have in common."""

import re
import subprocess
import sys

import pytest
from rich.text import Text
from small_cases import write_experiment

from evrp_cli import __version__


def test_help_lists_the_commands_and_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "evrp_cli", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert not imported & {"numpy", "numba", "pandas", "pydantic", "matplotlib", "joblib"}
    assert all(name in done.stdout for name in ("solve", "sweep", "check", "report", "bench", "init"))


def test_help_groups_the_commands_by_reader_with_one_line_each(evrp):
    text = Text.from_ansi(evrp("--help", env={"COLUMNS": "80"}).stdout).plain  # typer colours it in CI
    panels = re.findall(r"╭─ (.+?) ─+╮\n(.+?)\n╰", text, re.DOTALL)
    # A summary that wrapped would add the first word of its second line.
    listed = [(heading, [row.split()[1] for row in rows.splitlines()]) for heading, rows in panels]
    assert listed == [
        ("Options", ["--version", "--help"]),
        ("Plan a day (start here)", ["init", "solve", "check", "schema"]),
        ("Choose a fleet (for planners)", ["invest", "simulate"]),
        ("Run a study (for researchers)", ["sweep", "front", "bench", "report", "regression"]),
        ("Reproduce the paper (Liao, Liu and Fu, 2019)", ["reproduce-paper"]),
    ]


def test_version(evrp):
    assert evrp("--version").stdout == f"evrp {__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve gone.yaml", "gone.yaml"),
        ("solve tiny.yaml --fleet [bold]x", "no vehicle type '[bold]x'"),
        ("solve tiny.yaml --algorithm paper", "did you mean paper-ga"),
        ("solve tiny.yaml --time-limit nan", "time_limit"),
        ("solve tiny.yaml --replications 99999999999", "the limit is 100,000"),
        ("solve tiny.yaml --out tiny.yaml/below", "tiny.yaml/below"),
        ("sweep tiny.yaml", "this is an instance"),
        ("sweep study.yaml --out tiny.yaml", "this is a file"),
        ("report .", "no sweep is stored here"),
        ("regression study.yaml", "there is no baseline yet"),
        ("regression study.yaml --accept --baseline tiny.yaml", "would be overwritten"),
    ],
)
def test_bad_input_exits_2_with_a_message_and_writes_nothing(evrp_here, tmp_path, arguments, message):
    write_experiment(tmp_path, {})
    done = evrp_here(*arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert {path.name for path in tmp_path.iterdir()} == {"study.yaml", "tiny.yaml"}


@pytest.mark.parametrize("command", ["", "solve", "sweep", "regression"])
def test_help_gives_a_flag_no_type(evrp_here, command):
    text = evrp_here(*command.split(), "--help").stdout
    assert "--help" in text and "bool" not in text.lower()
