"""Imports between the packages go one way."""

import ast
from pathlib import Path

import pytest

import evrp_cli

ALLOWED = {
    "model": set(),
    "formats": {"model"},
    "search": {"model"},
    "study": {"model", "formats", "search"},
    "report": {"model", "study"},
    "commands": {"model", "formats", "search", "study", "report"},
}


def imported_modules(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("package", ALLOWED)
def test_a_package_imports_only_those_below_it(package):
    files = list((Path(evrp_cli.__file__).parent / package).rglob("*.py"))
    assert files
    for file in files:
        ours = {name.split(".")[1] for name in imported_modules(file) if name.startswith("evrp_cli.")}
        assert ours & ALLOWED.keys() <= ALLOWED[package] | {package}, file.name
