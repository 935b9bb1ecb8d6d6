"""Where the compiled kernels are kept."""

import shutil
import tempfile

import pytest

from mws_planner.search.jit import compiling


@pytest.fixture
def find_folder(tmp_path, monkeypatch):
    """Looks the folder up afresh, for a copy of the package and an empty home."""
    shutil.copytree(compiling._PACKAGE, tmp_path / "search", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(compiling, "_PACKAGE", tmp_path / "search")
    monkeypatch.setattr(compiling, "_fingerprint", compiling._fingerprint.__wrapped__)
    monkeypatch.setattr(compiling.numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    return compiling.cache_folder.__wrapped__


def test_a_change_to_any_file_with_kernels_leaves_the_old_ones_behind(find_folder, tmp_path):
    folders = [find_folder()]
    for path in (tmp_path / "search").rglob("*.py"):
        if any(f"\n@{decorator}\n" in path.read_text() for decorator in ("kernel", "inlined", "entry")):
            path.write_text(path.read_text() + "\n")
            folders.append(find_folder())
    assert len(set(folders)) == len(folders) > 10


def test_an_install_that_cannot_be_written_uses_the_home_folder_and_then_none(find_folder, tmp_path):
    # A file in the folder's place stops root too, unlike a permission.
    (tmp_path / "search" / "__pycache__").touch()
    assert find_folder().is_relative_to(tmp_path / "home" / "mws")
    shutil.rmtree(tmp_path / "home")
    (tmp_path / "home").touch()
    assert find_folder() is None


def test_kernels_in_a_read_only_install_are_used(find_folder, monkeypatch):
    def refuse(**_):
        raise PermissionError

    folder = find_folder()
    (folder / "anneal.nbi").touch()
    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    assert find_folder() == folder
