"""Where compiled kernels are kept. This module does not import numba."""

import hashlib
import os
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

_SEARCH = Path(__file__).parents[1]


def source_digest(*packages: Path) -> str:
    """A hash of the Python files in and below these folders, whatever their line endings."""
    digest = hashlib.sha256()
    for package in packages:
        for name in sorted(file.relative_to(package).as_posix() for file in package.rglob("*.py")):
            digest.update(name.encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


@cache
def kernel_folder() -> Path:
    """A writable folder for this version of the kernels.

    It is named after the whole package's source, because numba's own cache misses a change in a callee that
    lives in another file. It lies outside the install folder, which may be read-only.
    """
    name = f"{source_digest(_SEARCH)}-{sys.implementation.cache_tag}-numba-{version('numba')}"
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    folder = Path(os.path.expanduser(os.environ.get("EVRP_CACHE_DIR") or Path(user_cache, "evrp")), name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return _private_temporary_folder(name)
    return folder


def _private_temporary_folder(name: str) -> Path:
    # The cache holds code that will be run, so it must not be a folder that another user could have prepared.
    if hasattr(os, "getuid"):
        folder = Path(tempfile.gettempdir(), f"evrp-{os.getuid()}-{name}")
        folder.mkdir(mode=0o700, exist_ok=True)
        if folder.lstat().st_uid == os.getuid() and not folder.lstat().st_mode & 0o077:
            return folder
    return Path(tempfile.mkdtemp(prefix="evrp-"))
