"""An entry, wherever it is defined, is loaded from disk only while all that went into it is unchanged."""

import importlib
import sys

import numba
import pytest

from evrp_cli.search.kernel import fingerprint

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

SOURCES = {
    "my_rates": "PER_KM = 2\nTOLL = 5\n",
    "my_legs": """
import my_rates
from my_rates import PER_KM
from evrp_cli.search.kernel.compiling import kernel
from evrp_cli.search.kernel.structs import Struct

class Leg(Struct):
    km: int; hours: int

@kernel
def leg_cost(leg):
    return PER_KM * leg.km + my_rates.TOLL
""",
    "my_entry": """
from my_legs import Leg, leg_cost
from evrp_cli.search.kernel.compiling import entry

@entry
def cost(leg):
    return leg_cost(leg) + 100
""",
}


@pytest.fixture
def cost_after(tmp_path, monkeypatch):
    """Imports the three modules afresh, with one piece of text replaced, and costs a leg of 10 km."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(fingerprint, "kernel_folder", lambda: tmp_path)

    def cost(old="", new=""):
        for name, source in SOURCES.items():
            path, text = tmp_path / f"{name}.py", source.replace(old, new)
            if not path.exists() or path.read_text() != text:
                path.write_text(text)
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        module = importlib.import_module("my_entry")
        return module.cost(module.Leg(km=10, hours=1))

    return cost


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("+ 100", "+ 200", 225),
        ("leg.km +", "leg.km -", 115),
        ("PER_KM = 2", "PER_KM = 3", 135),
        ("TOLL = 5", "TOLL = 6", 126),
        ("km: int; hours: int", "hours: int; km: int", 125),
    ],
    ids=["entry", "callee", "constant", "module's constant", "struct"],
)
def test_an_edit_takes_effect(old, new, expected, cost_after):
    assert cost_after() == 125  # 2 x 10 + 5 + 100
    assert cost_after(old, new) == expected


def test_an_unchanged_entry_is_loaded_and_a_damaged_one_compiled_again(cost_after, tmp_path):
    cost_after()
    [kept] = tmp_path.glob("*.kernel")
    written = kept.stat().st_ino
    assert cost_after() == 125
    assert [path.stat().st_ino for path in tmp_path.glob("*.kernel")] == [written]
    kept.write_bytes(damaged := kept.read_bytes()[:-500] + bytes(500))
    assert cost_after() == 125
    assert kept.read_bytes() != damaged


def test_bounds_checks_that_are_set_from_python_get_a_file_of_their_own(cost_after, tmp_path, monkeypatch):
    cost_after()
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", int(not numba.config.BOUNDSCHECK))
    cost_after()
    assert len(list(tmp_path.glob("*.kernel"))) == 2
