"""The files that `evrp init` writes, which lie beside this module."""

import os
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from evrp_cli.formats.files.writing import write_whole
from evrp_cli.model.errors import InputError


def starter_files() -> dict[str, str]:
    """Each file's text by its name."""
    entries = sorted(files(__name__).iterdir(), key=lambda entry: entry.name)
    return {e.name: e.read_text(encoding="utf-8") for e in entries if e.name.endswith((".yaml", ".csv"))}


def write_new_files(folder: Path, texts: Mapping[str, str]) -> list[Path]:
    """Write all of the files, or none of them if one of the names is taken."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder}: this is a file; name a folder")
    if taken := [name for name in texts if os.path.lexists(folder / name)]:
        raise InputError(
            f"{folder}: already holds {', '.join(taken)}; nothing was written. Name a new folder."
        )
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        write_whole(folder / name, text)
    return [folder / name for name in texts]
