"""How kernels are compiled here, and where they are kept. This module does not import numba."""

import hashlib
import os
import platform
import sys
import tempfile
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

# The numba releases whose private parts `tuned` has been tested with. Run the tests before adding one.
TUNED_FOR = ("0.68",)
KERNEL_SUFFIX = ".kernel"

_MARK_SUFFIX = ".compiled"
_SEARCH = Path(__file__).parents[1]
_CPU_INFO = Path("/proc/cpuinfo")
_CPU_FIELDS = ("model name", "flags", "CPU implementer", "CPU part", "Features", "cpu")
_CHECKSUM_BYTES = 32


def uses_fallback() -> bool:
    return _is_set("EVRP_NUMBA_FALLBACK") or ".".join(_numba_version().split(".")[:2]) not in TUNED_FOR


def source_digest(*packages: Path) -> str:
    """A hash of the Python files in and below these folders, whatever their line endings."""
    return _digest(file for package in packages for file in _sources(package))


@cache
def kernel_folder() -> Path:
    """A writable folder for this version of the kernels, compiled in this way for this kind of processor.

    It lies outside the install folder, which may be read-only.
    """
    tools = f"{sys.implementation.cache_tag}-numba-{_numba_version()}"
    tools += "-fallback" * uses_fallback() + "-boundscheck" * _is_set("NUMBA_BOUNDSCHECK")
    name = f"{_kernel_digest()}-{tools}-{_processor_digest()}"
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    folder = Path(os.path.expanduser(os.environ.get("EVRP_CACHE_DIR") or Path(user_cache, "evrp")), name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return _private_temporary_folder(name)
    return folder


def is_marked_compiled(name: str) -> bool:
    """Whether this search can start without a wait for the compiler, as far as can be told without numba."""
    return _is_set("NUMBA_DISABLE_JIT") or (kernel_folder() / f"{name}{_MARK_SUFFIX}").exists()


def mark_compiled(name: str) -> None:
    if not _is_set("NUMBA_DISABLE_JIT"):
        (kernel_folder() / f"{name}{_MARK_SUFFIX}").touch()


def clear_compiled_marks() -> None:
    for mark in kernel_folder().glob(f"*{_MARK_SUFFIX}"):
        mark.unlink(missing_ok=True)


def write_sealed(path: Path, content: bytes) -> None:
    """Write a file whole and with a checksum: damaged machine code may load, then crash or miscalculate."""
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
    """Delete the files that fail their checksum, and return whether there were any."""
    damaged = [path for path in kernel_folder().glob(f"*{KERNEL_SUFFIX}") if read_sealed(path) is None]
    for path in damaged:
        with suppress(OSError):
            path.unlink()
    return bool(damaged)


def _is_set(variable: str) -> bool:
    return os.environ.get(variable, "0").strip() not in ("", "0")


@cache
def _numba_version() -> str:
    return version("numba")


def _kernel_digest() -> str:
    """A hash of this package and of the files that define kernels or structs with it.

    What else a kernel reads, such as a constant from the model, is in its file's name: see `fingerprint`.
    """
    return _digest(
        (name, text)
        for name, text in _sources(_SEARCH)
        if name.startswith("kernel/") or b"kernel.compiling" in text or b"kernel.structs" in text
    )


def _sources(package: Path) -> Iterator[tuple[str, bytes]]:
    for name in sorted(file.relative_to(package).as_posix() for file in package.rglob("*.py")):
        yield name, (package / name).read_bytes().replace(b"\r\n", b"\n")


def _digest(sources: Iterable[tuple[str, bytes]]) -> str:
    return hashlib.sha256(b"".join(name.encode() + text for name, text in sources)).hexdigest()[:16]


def _processor_digest() -> str:
    """Machine code suits only the kind of processor that made it, and a cluster may share a home folder."""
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
