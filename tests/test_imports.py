"""The package's shape: imports go one way, and no folder is crowded."""

import ast
from collections import Counter, defaultdict
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import evrp_cli
from evrp_cli.moved import MOVED

ROOT = Path(evrp_cli.__file__).parent
FILES = {file.relative_to(ROOT).with_suffix("").as_posix(): file for file in ROOT.rglob("*.py")}
FOLDERS = sorted(name.removesuffix("/__init__") for name in FILES if name.endswith("/__init__"))
MOVED_PATHS = {path.replace(".", "/") for path in MOVED}
IMPORTABLE = {*FILES, *FOLDERS, *MOVED_PATHS}
MOST_MODULES = 16

# For each package, the packages beside it that it may import.
ALLOWED = {
    "model": "",
    "model/numerics": "spanning",
    "model/spanning": "",
    "model/drivers": "",
    "model/route": "numerics drivers",
    "model/night": "numerics spanning",
    "model/obstacles": "route",
    "model/replay": "route night",
    "formats": "model",
    "formats/files": "",
    "formats/settings": "files",
    "formats/times": "files",
    "formats/sites": "files settings times",
    "formats/series": "files times",
    "formats/guesses": "files times sites",
    "formats/roads": "files sites",
    "formats/extracts": "files roads",
    "formats/benchmarks": "files sites",
    "formats/json_schema": "files settings sites",
    "formats/plans": "",
    "formats/starter": "files sites guesses",
    "search": "model",
    "search/kernel": "",
    "search/arrays": "kernel",
    "search/route": "kernel arrays",
    "search/day": "kernel arrays route",
    "search/stops": "kernel arrays route day",
    "search/memetic": "kernel arrays route day stops",
    "search/memetic/annealing": "",
    "search/memetic/annealing/insertion": "",
    "search/spanning": "kernel arrays stops memetic",
    "search/exact": "kernel memetic",
    "search/exact/routes": "",
    "search/paper_ga": "kernel arrays route stops",
    "algorithms": "model formats search",
    "study": "model formats search algorithms",
    "study/uncertainty": "",
    "study/results": "uncertainty",
    "study/simulation": "uncertainty analysis",
    "study/running": "results",
    "study/design": "uncertainty results running",
    "study/storage": "uncertainty results running design",
    "study/analysis": "uncertainty results running design storage",
    "study/analysis/noise": "",
    "study/analysis/plans": "noise",
    "study/analysis/prices": "noise plans",
    "study/analysis/proofs": "noise plans prices",
    "study/investment": "uncertainty results running design storage analysis",
    "study/investment/years": "",
    "study/investment/searches": "",
    "study/investment/break_evens": "years searches",
    "study/investment/risks": "years searches",
    "study/investment/estimates": "searches break_evens risks",
    "report": "model formats study",
    "report/words": "",
    "report/claims": "words",
    "report/tables": "words claims",
    "report/charts": "words tables",
    "report/pages": "words claims tables charts",
    "report/terminal": "words claims tables",
    "report/trade_off": "words tables charts terminal",
    "report/handover": "words charts pages",
    "report/investment": "words claims tables charts pages terminal handover",
    "report/investment/sentences": "",
    "paper": "model formats study report",
    "notebook": "model formats algorithms study",
    "commands": "model formats search algorithms study report paper",
    "commands/given_plan": "",
}
# Files that share a name because they do one job at different levels.
TWINS = {
    *("amounts", "costing", "scheduling", "optional_stops", "spells"),  # the evaluator and its compiled copy
    *("instance", "experiment"),  # a thing and its file format
    *("solve", "sweep", "invest", "bench", "regression"),  # a study and its command
    "front",  # a search, its study and its command
    "evolution",  # the main loop of each algorithm
}


@cache
def imports_of(module):
    """Our modules that this one imports, inside functions and for types alone too."""
    found = set()
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module}: write imports in full"
            found |= {f"{node.module}.{alias.name}" for alias in node.names}
    paths = (name.split(".")[1:] for name in found if name.startswith("evrp_cli."))
    return {"/".join(path if "/".join(path) in IMPORTABLE else path[:-1]) for path in paths} - {""}


def imports_within(folder):
    """Which entries of a folder import which, an inner package counting as one entry."""
    prefix, graph = f"{folder}/" if folder else "", defaultdict(set)
    for module in FILES:
        for target in imports_of(module):
            if module.startswith(prefix) and target.startswith(prefix):
                ours, theirs = (name.removeprefix(prefix).split("/")[0] for name in (module, target))
                graph[ours] |= {theirs} - {ours}
    return graph


@pytest.mark.parametrize("package", FOLDERS)
def test_a_package_imports_only_those_below_it(package):
    parent, _, name = package.rpartition("/")
    beside = {folder.rpartition("/")[2] for folder in FOLDERS if folder.rpartition("/")[0] == parent}
    assert imports_within(parent)[name] & beside <= set(ALLOWED[package].split())


@pytest.mark.parametrize("folder", ["", *FOLDERS])
def test_the_entries_of_a_folder_make_no_circle(folder):
    graph = imports_within(folder)
    assert set(TopologicalSorter(graph).static_order()) >= graph.keys()  # a circle raises CycleError


def test_nothing_imports_a_path_that_has_moved():
    gone = MOVED_PATHS - FILES.keys()
    assert {module: imports_of(module) & gone for module in FILES if imports_of(module) & gone} == {}


def test_no_folder_is_crowded():
    sizes = Counter(file.parent for file in FILES.values())
    assert max(sizes.values()) <= MOST_MODULES, sizes.most_common(1)


def test_only_twins_share_a_name():
    uses = Counter(file.stem for file in FILES.values() if file.stem != "__init__")
    assert {name for name, count in uses.items() if count > 1} == TWINS
