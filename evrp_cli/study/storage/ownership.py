"""Which kind of study a folder belongs to. The first bytes of its manifest tell."""

import re
from pathlib import Path

from evrp_cli.model.errors import InputError
from evrp_cli.study.storage.folder import is_unused, starts_with
from evrp_cli.study.storage.published import RESULTS
from evrp_cli.study.storage.store import STORE_NAME, is_store, require_format

NAME = "manifest.json"
OPENING = '{"evrp": "sweep"'


def holds(out: Path, kind: str) -> bool:
    return starts_with(out / NAME, OPENING.replace("sweep", kind))


def lost_manifest(out: Path) -> str | None:
    """If the folder has our runs but no manifest worth the name: its kind, or `study` if nothing tells."""
    path = out / NAME
    if not is_store(out / STORE_NAME) or any(holds(out, kind) for kind in RESULTS):
        return None
    if path.exists() and not b'{"evrp":"'.startswith(b"".join(path.read_bytes().strip(b"\0").split())[:9]):
        return None  # someone else's
    return next((kind for kind, names in RESULTS.items() if (out / names[0]).exists()), "study")


def require_manifest(out: Path) -> None:
    if kind := lost_manifest(out):
        raise InputError(
            f"{out / NAME} is missing or damaged; run the {kind} again, which keeps its stored runs"
        )


def require_own_folder(out: Path, kind: str = "sweep") -> None:
    """Refuse a folder that is neither empty nor that of this kind of study, in this format."""
    if is_unused(out) or lost_manifest(out) in (kind, "study"):
        return
    if not holds(out, kind):
        raise InputError(
            f"{out}: this folder holds files that no {kind} wrote; choose an empty or new folder with --out"
        )
    with (out / NAME).open("rb") as file:
        if found := re.search(rb'"format":\s*(\d+)', file.read(4096)):
            require_format(out / NAME, int(found[1]))
