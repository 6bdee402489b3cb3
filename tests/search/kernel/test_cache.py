"""Where compiled kernels are kept."""

from repository import REPOSITORY

from evrp_cli.search.kernel.cache import kernel_folder, source_digest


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


def test_the_cache_is_named_after_every_file_of_the_search():
    assert kernel_folder().name.startswith(source_digest(REPOSITORY / "evrp_cli" / "search"))
