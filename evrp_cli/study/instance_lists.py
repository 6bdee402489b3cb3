"""The instance files in a folder, or among those that a pattern matches."""

import glob
import itertools
import logging
import re
from collections.abc import Iterable
from pathlib import Path

from evrp_cli.formats.benchmarks.sites_alone import TABLE_SUFFIXES
from evrp_cli.formats.instance import is_instance_file
from evrp_cli.model.errors import InputError, some

log = logging.getLogger("evrp")

MOST_FILES = 20_000
# Hidden files, copies that editors and file managers leave, solutions, notes, scripts and pictures.
_NEVER_INSTANCES = re.compile(
    r"(\.|~\$).*|.*~|thumbs\.db|desktop\.ini|(readme|licen[cs]e|copying)(\.(txt|md|rst))?|best-known\.csv"
    r"|.*\.(bak|orig|sol|md|rst|pdf|html|py|pyc|ipynb|sh|png|jpg|svg|schema\.json)",
    re.IGNORECASE | re.DOTALL,
)
_YAML_SUFFIXES = (".yaml", ".yml")
_STUDY_KEY = re.compile(rb"(?m)^(\xef\xbb\xbf)?instance *:")


def is_pattern(name: str) -> bool:
    return any(mark in name for mark in "*?[")


def instances_in(folder: Path, place: str) -> list[Path]:
    found = _instances_among(folder.iterdir(), f"{place}{folder}")
    if not found:
        raise InputError(
            f"{place}{folder}: this folder holds no instance files; folders inside it are not searched"
        )
    return found


def instances_matching(pattern: str, base: Path, place: str) -> list[Path]:
    """`**` stands for any folders. Marks in `base` stand for themselves."""
    matches = (base / name for name in glob.iglob(pattern, root_dir=base, recursive=True))
    # Whoever writes ** has the folders searched, and need not be told that they are not.
    paths = (path for path in matches if "**" not in pattern or not path.is_dir())
    if not (found := _instances_among(paths, f"{place}{pattern}")):
        raise InputError(f"{place}no instance file matches {base / pattern}")
    return found


def _instances_among(paths: Iterable[Path], place: str) -> list[Path]:
    """A warning names whatever is left out that could have been meant as an instance."""
    try:
        listed = list(itertools.islice(paths, MOST_FILES + 1))
    except OSError as error:
        raise InputError(f"{place}: cannot be read: {error.strerror}") from None
    if len(listed) > MOST_FILES:
        raise InputError(f"{place}: more than the limit of {MOST_FILES:,} files; name fewer")
    listed = sorted((path for path in listed if not _NEVER_INSTANCES.fullmatch(path.name)), key=_in_order)
    found = [path for path in listed if path.suffix.lower() not in TABLE_SUFFIXES and is_instance_file(path)]
    if found and (left_out := _unexplained(listed, set(found))):
        names = [path.name + "/" * path.is_dir() for path in left_out]
        log.warning("%s: left out, as these are not instance files: %s", place, some(names, 20))
    return found


def _unexplained(listed: list[Path], instances: set[Path]) -> list[Path]:
    """Neither instances, nor experiments or investments, nor the tables that any of those name."""
    others = [path for path in listed if path not in instances]
    texts = {path: _content(path) for path in listed if others and path.suffix.lower() in _YAML_SUFFIXES}
    studies = {path for path in others if _STUDY_KEY.search(texts.get(path, b""))}
    everything = b"\n".join(texts.values())
    return [
        path
        for path in others
        if path not in studies
        and path.name not in ("results", "__pycache__")
        and (path.is_dir() or not _is_named(path, everything))
    ]


def _is_named(path: Path, text: bytes) -> bool:
    name = re.escape(path.name.encode(errors="replace"))
    return re.search(name + rb"(?<![\w.-]" + name + rb")(?![\w.-])", text) is not None


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes() if path.is_file() else b""
    except OSError:
        return b""


def _in_order(path: Path) -> tuple[list[str], str]:
    """day2 comes before day10, on every file system."""
    parts = [re.sub(r"\d+", lambda digits: digits[0].zfill(20), part.casefold()) for part in path.parts]
    return parts, str(path)
