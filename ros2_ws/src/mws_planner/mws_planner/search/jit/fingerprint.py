"""A hash of all the source that can be compiled into a kernel.

Numba watches only an entry's own file, and would keep stale code after a change to a callee or a constant elsewhere.
A kernel can use only what its module defines or imports. So the hash covers each module that imports Numba or `jit`,
and all that those import from the search, directly or not. Comments, docstrings and blank lines do not count.

The source is scanned with patterns, as parsing it would add a fifth of a second to every start. The tests hold the
result against Python's own parser, and check that these modules import nothing of the project from outside the search.
"""

import hashlib
import re
from pathlib import Path

_STRING_OR_COMMENT = re.compile(
    "("
    r'"""[^"\\]*(?:(?:\\.|"(?!""))[^"\\]*)*"""'
    r"|'''[^'\\]*(?:(?:\\.|'(?!''))[^'\\]*)*'''"
    r'|"(?:[^"\\\n]|\\.)*"'
    r"|'(?:[^'\\\n]|\\.)*'"
    r"|#[^\n]*"
    ")",
    re.DOTALL,
)
_USES_NUMBA = re.compile(r"\n *(?:from|import) (?:numba|mws_planner\.search\.jit)\b")
_SEARCH_IMPORT = re.compile(r"\n *(?:from|import) mws_planner\.search\b\.?([\w.]*)")


def fingerprint(package: Path) -> str:
    """The hash, in hexadecimal, for the search whose source is in the folder `package`."""
    digest = hashlib.sha256()
    for path, code in sorted(compiled_sources(package).items()):
        digest.update(f"{path.relative_to(package).as_posix()}\0{code}\0".encode())
    return digest.hexdigest()


def compiled_sources(package: Path) -> dict[Path, str]:
    """By file in the folder `package`: the bare code of each module that a kernel may draw on."""
    sources = {path: "\n" + path.read_text("utf-8") for path in package.rglob("*.py")}
    pending = [path for path, source in sources.items() if _USES_NUMBA.search(source)]
    found: dict[Path, str] = {}
    while pending:
        path = pending.pop()
        if path in found:
            continue
        found[path] = bare_code(sources[path])
        for name in _SEARCH_IMPORT.findall(found[path]):
            target = package.joinpath(*name.split("."))
            # An import from a folder may name any module in it.
            pending += target.rglob("*.py") if target.is_dir() else [target.with_suffix(".py")]
    return found


def bare_code(source: str) -> str:
    """Python `source` without its comments, its blank lines, and the strings that are whole statements."""
    pieces = _STRING_OR_COMMENT.split(f"\n{source}\n")
    kept = []
    code = pieces[0]  # since the last string that was kept
    open_brackets = _bracket_balance(code)
    for text, following in zip(pieces[1::2], pieces[2::2], strict=True):
        before = code.rstrip(" ")
        starts_statement = not open_brackets and before.endswith("\n") and not before.endswith("\\\n")
        is_docstring = starts_statement and following.startswith("\n")
        if not (is_docstring or text.startswith("#")):
            kept += [_without_blank_lines(code), text]
            code = ""
        code += following
        open_brackets += _bracket_balance(following)
    return "".join([*kept, _without_blank_lines(code)])


def _bracket_balance(code: str) -> int:
    return sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))


def _without_blank_lines(code: str) -> str:
    """Spaces at the end of a line go too, as a comment leaves them behind."""
    first, *rest = code.split("\n")
    if not rest:
        return code
    whole_lines = [line.rstrip() for line in rest[:-1] if line.strip()]
    return "\n".join([first.rstrip(), *whole_lines, rest[-1]])
