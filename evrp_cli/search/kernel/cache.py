"""Where compiled kernels are kept. This module does not import numba."""

import hashlib
import os
import platform
import sys
import tempfile
import uuid
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

KERNEL_SUFFIX = ".kernel"

_SEARCH = Path(__file__).parents[1]
_CPU_INFO = Path("/proc/cpuinfo")
_CPU_FIELDS = ("model name", "flags", "CPU implementer", "CPU part", "Features", "cpu")
_CHECKSUM_BYTES = 32


def source_digest(*packages: Path) -> str:
    """A hash of the Python files in and below these folders, whatever their line endings."""
    digest = hashlib.sha256()
    for package in packages:
        for name in sorted(file.relative_to(package).as_posix() for file in package.rglob("*.py")):
            digest.update(name.encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


@cache
def kernel_folder() -> Path:
    """A writable folder for this version of the kernels on this kind of processor.

    It is named after the source of the search's inner packages, which hold every kernel, because numba's own
    cache misses a change in a callee that lives in another file. It lies outside the install folder, which
    may be read-only.
    """
    tools = f"{sys.implementation.cache_tag}-numba-{version('numba')}"
    packages = sorted(init.parent for init in _SEARCH.glob("*/__init__.py"))
    name = f"{source_digest(*packages)}-{tools}-{_processor_digest()}"
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    folder = Path(os.path.expanduser(os.environ.get("EVRP_CACHE_DIR") or Path(user_cache, "evrp")), name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return _private_temporary_folder(name)
    return folder


def write_sealed(path: Path, content: bytes) -> None:
    """With a checksum, since damaged machine code may still load, and then crash or miscalculate."""
    unfinished = path.with_name(f"{uuid.uuid4().hex}.part")
    try:
        unfinished.write_bytes(hashlib.sha256(content).digest() + content)
        os.replace(unfinished, path)
    finally:
        unfinished.unlink(missing_ok=True)


def read_sealed(path: Path) -> bytes | None:
    """None if the file is missing or damaged."""
    try:
        sealed = path.read_bytes()
    except OSError:
        return None
    checksum, content = sealed[:_CHECKSUM_BYTES], sealed[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None


def discard_damaged_kernels() -> bool:
    """Whether there were any."""
    damaged = [path for path in kernel_folder().glob(f"*{KERNEL_SUFFIX}") if read_sealed(path) is None]
    for path in damaged:
        with suppress(OSError):
            path.unlink()
    return bool(damaged)


def _processor_digest() -> str:
    """Kernels use every instruction of the processor, and a cluster's nodes may share one home folder."""
    traits = [platform.machine(), *(os.environ.get(f"NUMBA_CPU_{key}", "") for key in ("NAME", "FEATURES"))]
    try:
        with _CPU_INFO.open(errors="replace") as info:
            first_core = info.read(16_384).partition("\n\n")[0].splitlines()
        traits += [line for line in first_core if line.partition(":")[0].strip() in _CPU_FIELDS]
    except OSError:
        traits.append(platform.processor())
    return hashlib.sha256(repr(traits).encode()).hexdigest()[:8]


def _private_temporary_folder(name: str) -> Path:
    # The cache holds code that will be run, so it must not be a folder that another user could have prepared.
    if hasattr(os, "getuid"):
        folder = Path(tempfile.gettempdir(), f"evrp-{os.getuid()}-{name}")
        folder.mkdir(mode=0o700, exist_ok=True)
        if folder.lstat().st_uid == os.getuid() and not folder.lstat().st_mode & 0o077:
            return folder
    return Path(tempfile.mkdtemp(prefix="evrp-"))
