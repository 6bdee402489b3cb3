"""The reproduction's folder: a page with its tables and figures, and the stored runs beneath."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from evrp_cli.formats.files.writing import write_whole
from evrp_cli.model.errors import InputError
from evrp_cli.study.storage.folder import is_unused, locked, starts_with

PAGE = "README.md"
PAGE_TITLE = "# Liao, Liu and Fu (2019), reproduced"
RUNS = "runs"
_RUNS_IGNORE = "# Stored runs of evrp reproduce-paper.\n*\n"


@contextmanager
def paper_folder(out: Path) -> Iterator[None]:
    """Hold a folder that is empty or an earlier reproduction. Its stored runs keep themselves out of git."""
    ignore = out / RUNS / ".gitignore"
    if not (is_unused(out) or starts_with(out / PAGE, PAGE_TITLE) or starts_with(ignore, _RUNS_IGNORE)):
        raise InputError(f"{out}: this folder holds other files; choose an empty or new one with --out")
    with locked(out / RUNS):
        write_whole(ignore, _RUNS_IGNORE)
        yield
