"""Where compiled kernels are kept."""

import shutil
from itertools import product

import pytest
from repository import REPOSITORY
from small_cases import write_tiny

from evrp_cli.search.kernel import cache
from evrp_cli.search.kernel.cache import kernel_folder, source_digest
from evrp_cli.search.run import compile_kernels


def test_a_change_in_any_file_changes_the_digest(tmp_path):
    (tmp_path / "caller.py").write_text("a = 1\n")
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / "callee.py").write_text("b = 1\n")
    before = source_digest(tmp_path)
    (tmp_path / "inner" / "callee.py").write_bytes(b"b = 1\r\n")
    assert source_digest(tmp_path) == before
    (tmp_path / "inner" / "callee.py").write_text("b = 2\n")
    assert source_digest(tmp_path) != before


def test_an_unusable_cache_folder_falls_back_to_a_private_one(tmp_path, monkeypatch):
    (tmp_path / "a-file").touch()
    monkeypatch.setenv("EVRP_CACHE_DIR", str(tmp_path / "a-file"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    folder = kernel_folder.__wrapped__()
    assert folder.parent == tmp_path
    assert folder.stat().st_mode & 0o077 == 0
    assert kernel_folder.__wrapped__() == folder


@pytest.mark.parametrize(
    ("file", "matters"), [("run.py", False), ("settings.py", False), ("paper_ga/split.py", True)]
)
def test_the_folder_is_named_after_the_files_with_kernels(file, matters, tmp_path, monkeypatch):
    search = shutil.copytree(REPOSITORY / "evrp_cli" / "search", tmp_path / "search")
    monkeypatch.setenv("EVRP_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "_SEARCH", search)
    before = kernel_folder.__wrapped__()
    with (search / file).open("a") as source:
        source.write("CHANGED = True\n")
    assert (kernel_folder.__wrapped__() != before) == matters


def test_each_way_of_compiling_has_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.setenv("EVRP_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "_numba_version", lambda: f"{cache.TUNED_FOR[0]}.0")
    folders = set()
    for fallback, checks in product("01", repeat=2):
        monkeypatch.setenv("EVRP_NUMBA_FALLBACK", fallback)
        monkeypatch.setenv("NUMBA_BOUNDSCHECK", checks)
        folders.add(kernel_folder.__wrapped__())
    assert len(folders) == 4


def test_another_processor_gets_another_folder_and_another_clock_speed_does_not(tmp_path, monkeypatch):
    monkeypatch.setenv("EVRP_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "_CPU_INFO", tmp_path / "cpuinfo")

    def folder(flags, mhz):
        (tmp_path / "cpuinfo").write_text(f"cpu MHz\t: {mhz}\nflags\t: {flags}\n")
        return kernel_folder.__wrapped__()

    assert folder("avx2", 2000) == folder("avx2", 3000) != folder("avx2 avx512f", 3000)


@pytest.mark.slow
@pytest.mark.parametrize(
    "damage", [lambda data: data[:100], lambda data: data[:-500] + bytes(500)], ids=["cut", "zeros"]
)
@pytest.mark.thorough("zeros")
def test_a_damaged_kernel_is_compiled_again(damage, evrp, tmp_path):
    compile_kernels("memetic")
    copy = shutil.copytree(
        kernel_folder(), tmp_path / kernel_folder().name, ignore=shutil.ignore_patterns("*.part")
    )
    [kernel] = copy.glob("cover.explore-*")
    kernel.write_bytes(damage(kernel.read_bytes()))
    done = evrp("solve", write_tiny(tmp_path), "--replications", 1, env={"EVRP_CACHE_DIR": str(tmp_path)})
    assert (done.returncode, "was damaged" in done.stderr) == (0, True), done.stderr
    assert cache.read_sealed(kernel) is not None
