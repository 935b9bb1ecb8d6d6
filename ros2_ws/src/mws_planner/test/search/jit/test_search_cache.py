"""Where the compiled kernels are kept."""

import ast
import importlib.util
import io
import shutil
import tempfile
import tokenize
from pathlib import Path

import pytest

from mws_planner.search.jit import compiling
from mws_planner.search.jit.fingerprint import bare_code, compiled_sources

SEARCH = compiling._PACKAGE


@pytest.fixture
def find_folder(tmp_path, monkeypatch):
    """Looks the folder up afresh, for a copy of the package and an empty home."""
    shutil.copytree(compiling._PACKAGE, tmp_path / "search", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(compiling, "_PACKAGE", tmp_path / "search")
    monkeypatch.setattr(compiling, "_fingerprint", compiling._fingerprint.__wrapped__)
    monkeypatch.setattr(compiling.numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    return compiling.cache_folder.__wrapped__


def append(path, text):
    path.write_text(path.read_text() + text)


def test_a_change_to_any_file_with_kernels_leaves_the_old_ones_behind(find_folder, tmp_path):
    folders = [find_folder()]
    for path in (tmp_path / "search").rglob("*.py"):
        if any(f"\n@{decorator}\n" in path.read_text() for decorator in ("kernel", "inlined", "entry")):
            append(path, "LIMIT = 1\n")
            folders.append(find_folder())
    assert len(set(folders)) == len(folders) > 10


@pytest.mark.parametrize("line", ["from mws_planner.search.new import limits", "import mws_planner.search.new.limits"])
def test_a_constant_that_kernels_import_through_other_modules_counts(find_folder, tmp_path, line):
    search = tmp_path / "search"
    (search / "new").mkdir()
    (search / "new" / "limits.py").write_text("from mws_planner.search.sizes import LIMIT\n")
    (search / "sizes.py").write_text("LIMIT = 1\n")
    append(search / "rng.py", f"{line}\n")
    before = find_folder()
    (search / "sizes.py").write_text("LIMIT = 2\n")
    assert find_folder() != before


def test_explanations_and_plain_python_can_change_with_no_new_compilation(find_folder, tmp_path):
    before = find_folder()
    append(tmp_path / "search" / "worker.py", "LIMIT = 1\n")
    append(tmp_path / "search" / "rng.py", '\n# A comment.\n"""A "docstring"\n\nof (three lines."""\n')
    assert find_folder() == before


@pytest.mark.parametrize(
    "template",
    ['x = "# {}"', "x = '\\'# {}'", 'x = (\n    """{}"""\n)', 'x = \\\n"{}"', '"{}".join(x)', 'f(")",\n"{}"\n)'],
)
def test_a_string_that_is_a_value_counts(template):
    assert bare_code(template.format("a")) != bare_code(template.format("b"))


def test_indentation_counts():
    assert bare_code("if a:\n    b()  # why\n    c()") != bare_code("if a:\n    b()  # why\nc()")


def words(source, skipped_lines=()):
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    code = (token for token in tokens if token.type != tokenize.COMMENT and token.string.strip())
    return [(token.start[1], token.string) for token in code if token.start[0] not in skipped_lines]


def test_the_scan_leaves_out_just_what_python_takes_for_comments_and_docstrings():
    for path, code in compiled_sources(SEARCH).items():
        source = path.read_text()
        statements = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Expr))
        docstrings = {node.lineno for node in statements if isinstance(getattr(node.value, "value", None), str)}
        assert words(code) == words(source, docstrings), path


def test_all_that_kernels_import_of_the_project_is_in_the_fingerprint():
    covered = compiled_sources(SEARCH)
    for path in covered:
        for node in ast.walk(ast.parse(path.read_text())):
            names = []
            if isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import, which the fingerprint does not follow"
                names = [node.module]
            elif isinstance(node, ast.Import):
                names = [alias.name for alias in node.names]
            for name in names:
                if name.startswith("mws_"):
                    assert Path(importlib.util.find_spec(name).origin) in covered, f"{path} imports {name}"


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
