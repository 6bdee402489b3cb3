"""A warning is given once for each source."""

import logging

import pandas as pd
import pytest
from small_cases import QUICK, TINY, write_tiny

import evrp_cli as evrp
from evrp_cli.notebook import repeats

FRAME = pd.DataFrame(TINY["sites"]).assign(colour="red")
IGNORED = "these columns are ignored"
LATE = {"sites.a.earliest_h": 5, "sites.a.latest_h": 6, "vehicles.fuel.driver_cost_per_h": 50}

log = logging.getLogger("evrp")


@pytest.fixture
def path(tmp_path):
    FRAME.to_csv(tmp_path / "sites.csv", index=False)
    return write_tiny(tmp_path, sites="sites.csv")


def test_a_loop_over_a_file_warns_once(path, caplog):
    for price in range(200):
        evrp.load(path, {"carbon.price_per_kg": price})
    evrp.solve(str(path), "fuel", jobs=1, **QUICK)
    assert caplog.text.count(IGNORED) == 1
    assert log.filters == []


@pytest.mark.parametrize("edited", ["tiny.yaml", "sites.csv"])
def test_an_edited_file_warns_again(path, edited, caplog):
    evrp.load(path)
    with path.with_name(edited).open("a") as file:
        file.write("\n")
    evrp.load(path)
    assert caplog.text.count(IGNORED) == 2


def test_the_same_frame_warns_once_and_each_other_frame_again(caplog):
    for price in range(3):
        evrp.load(TINY | {"sites": FRAME}, {"carbon.price_per_kg": price})
    assert caplog.text.count(IGNORED) == 1
    for _ in range(20):  # some of which get the id of an earlier one
        evrp.load(TINY | {"sites": FRAME.copy()})
    assert caplog.text.count(IGNORED) == 21


def test_an_instance_warns_once_and_so_do_those_of_one_file(path, caplog):
    def notes_after(instances):
        caplog.clear()
        for instance in instances:
            evrp.check(instance, [["a", "b", "c"]], "fuel")
        return caplog.text.count("leaves when the depot opens")

    assert notes_after([evrp.load(TINY, LATE)] * 3) == 1
    assert notes_after(evrp.load(TINY, LATE) for _ in range(3)) == 3
    assert notes_after(evrp.load(path, LATE) for _ in range(3)) == 1


def test_a_sweep_warns_once_for_all_its_instances(caplog):
    instances = [TINY | {"name": name, "sites": FRAME.copy()} for name in "ab"]
    evrp.sweep({"instance": instances, "fleets": "fuel", "solver": QUICK}, jobs=1)
    assert caplog.text.count(IGNORED) == 1


@pytest.mark.thorough
def test_what_happens_in_a_run_is_told_each_time(path, tmp_path, caplog):
    for name in "abab":
        evrp.sweep(
            {"instance": path, "name": name, "fleets": "fuel", "solver": QUICK}, out=tmp_path / "out", jobs=1
        )
    assert caplog.text.count("replacing the results") == 3


def test_the_oldest_warnings_are_forgotten(path, caplog):
    evrp.load(path)
    with repeats.warnings_once(path):
        for number in range(repeats.MOST_REMEMBERED):
            log.warning("warning %d", number)
    evrp.load(path)
    assert caplog.text.count(IGNORED) == 2
