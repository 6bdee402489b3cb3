"""A folder's result files against those that its stored runs give."""

import csv
import io
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from evrp_cli.study.storage.differences import Difference, agree, as_shown

# The report's figures and its page are made from the same figures as these.
_COMPARED = ("*.csv", "plans/*.json", "tables/*.csv", "tables/*.tex", "tables/*.md")
# Every release has written these.
_ALWAYS_WRITTEN = ("summary.csv", "runs.csv", "plans/")
_ABSENT = object()


def file_differences(out: Path, rebuilt: Path, is_same_code: bool) -> Iterator[Difference]:
    """Another version may have written other files, columns and words, so only its figures count."""
    for name in compared_files(rebuilt):
        if not (out / name).is_file():
            if is_same_code or name.startswith(_ALWAYS_WRITTEN):
                yield Difference(name, "it is missing")
            continue
        try:
            stored = _entries(out / name)
        except (OSError, ValueError, RecursionError, csv.Error):
            yield Difference(name, "it cannot be read")
            continue
        expected = _entries(rebuilt / name)
        if found := list(_unequal(stored, expected, is_same_code)):
            (where, ours, theirs), more = found[0], len(found) - 1
            problem = f"it has {ours}, but the stored runs give {theirs}"
            yield Difference(f"{name}, {where}", problem + f" (and {more:,} more in this file)" * (more > 0))
    for path in sorted(out.glob("plans/cell-*.json")):
        if path.stem.removeprefix("cell-").isdigit() and not (rebuilt / "plans" / path.name).exists():
            yield Difference(f"plans/{path.name}", "the stored runs give no such plan")


def compared_files(rebuilt: Path) -> list[str]:
    return [path.relative_to(rebuilt).as_posix() for one in _COMPARED for path in sorted(rebuilt.glob(one))]


def _unequal(
    stored: dict[str, Any], expected: dict[str, Any], is_strict: bool
) -> Iterator[tuple[str, str, str]]:
    for where in expected | stored:
        ours, theirs = stored.get(where, _ABSENT), expected.get(where, _ABSENT)
        counts = is_strict or (_ABSENT not in (ours, theirs) and (_is_number(ours) or _is_number(theirs)))
        if counts and not agree(ours, theirs):
            yield where, _shown(ours), _shown(theirs)


def _shown(value: Any) -> str:
    return as_shown(None if value is _ABSENT else value)


def _is_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError, OverflowError):
        return False
    return True


def _entries(path: Path) -> dict[str, Any]:
    """Every value in a file, by where it stands."""
    text = path.read_text(encoding="utf-8-sig")
    if path.suffix == ".json":
        return dict(_leaves(json.loads(text), ""))
    if path.suffix != ".csv":
        return {f"line {number}": line for number, line in enumerate(text.splitlines(), start=1)}
    csv.field_size_limit(min(sys.maxsize, 2**31 - 1))  # a swept list of sites is one cell
    headings, *rows = [row for row in csv.reader(io.StringIO(text)) if row] or [[]]
    # Two columns of a table may have one heading.
    names = [f"column {n + 1}" if name in headings[:n] else name for n, name in enumerate(headings)]
    cells = {
        f"row {number}, {name}": cell
        for number, row in enumerate(rows, start=2)
        for name, cell in zip(names, row, strict=False)
    }
    return {"the number of rows": len(rows)} | cells


def _leaves(value: Any, where: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value, start=1):
            yield from _leaves(inner, f"{where}.{key}".lstrip("."))
    else:
        yield where, value
