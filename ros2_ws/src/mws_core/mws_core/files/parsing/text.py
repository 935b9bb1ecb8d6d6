"""From a file's bytes to its text, in whichever encoding it was saved.

A byte order mark decides first, then the zeros of UTF-16, then valid UTF-8, then a `# encoding:` line. Anything else is
in some code page, which is taken only on good evidence: otherwise the file is refused, as a guess would garble names.
"""

import codecs
import contextlib
import os
import re
import unicodedata
from collections.abc import Collection
from pathlib import Path

from mws_core.errors import InputError, near_match, shown
from mws_core.limits import MAX_FILE_BYTES

# UTF-32's marks come first, as its little-endian one begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "an archive, or a workbook that cannot be read here; save orders as .xlsx",
    (b"\x89PNG", b"P5\n", b"P5\r", b"P5 "): "an image; for an occupancy map, name the YAML file that goes with it",
    (b"%PDF-",): "a PDF; name it as the `document` of an order",
    (b"\x1f\x8b",): "compressed; unpack it first",
}
_STAND_INS = {
    re.compile(rb"version https://(git-lfs|hawser)\.github\.com/spec/"): (
        "a Git LFS pointer, and not the file itself; install Git LFS, and run `git lfs pull` in its repository"
    ),
    re.compile(rb"(\.\./)*(\.git)?/annex/objects/"): (
        "a git-annex pointer, and not the file itself; run `git annex get` in its repository"
    ),
    re.compile(rb"\s*<!doctype html", re.IGNORECASE): "a web page, and not the file itself; download its raw form",
}
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "cp936", "cp949", "cp950", "cp850", "mac_roman"),
)
# What the Western and Central European code pages write with the same bytes, where it is plausible as Latin text.
_SHARED_LETTERS = "áâäçéëíîóôöúüßÁÂÄÇÉËÍÎÓÔÖÚÜ"
_UNAMBIGUOUS = re.compile(
    rf"(?<=[A-Za-z])[{_SHARED_LETTERS}]{{1,2}}|[{_SHARED_LETTERS}]{{1,2}}(?=[A-Za-z])"
    r"|[\xa0\xa7\xb0\u20ac\u2013\u2014\u2019]|(?<![A-Za-z])[\u201c\u201d\u201e]|[\u201c\u201d](?![A-Za-z])"
)


def not_a_file(path: Path) -> str:
    """Why a `path` that another file names cannot be opened as a plain file; empty if it can."""
    if os.path.isfile(path):
        return ""
    if os.path.exists(path):
        return f"{path} is not a plain file"
    near = None
    with contextlib.suppress(OSError, ValueError):
        near = near_match(path.name, os.listdir(path.parent))
    return f"there is no file {path}" + (f'; did you mean "{near}"?' if near else "")


def stand_in(raw: bytes) -> str:
    """What a file that begins with `raw` is, if a clone or a download has left it in place of another; else empty."""
    start = raw[:500].removeprefix(codecs.BOM_UTF8)
    return next((what for pattern, what in _STAND_INS.items() if pattern.match(start)), "")


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes. Raises InputError."""
    try:
        with path.open("rb") as file:
            raw = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(raw) > limit:
        raise InputError(f"{path}: the file is larger than {limit // 1_000_000} MB, which is the limit")
    if what := stand_in(raw):
        raise InputError(f"{path}: the file is {what}")
    return raw


def read_text(path: Path, names: Collection[str] = ()) -> str:
    """The text of the file at `path`, with Unix line ends and as `plain` leaves it. Raises InputError.

    `names` are names that the file is likely to hold, such as the site's places; they tell one code page from another.
    """
    raw = read_bytes(path, MAX_FILE_BYTES)
    for starts, what in _NOT_TEXT.items():
        if raw.startswith(starts):
            raise InputError(f"{path}: the file is {what}")
    encoding = _stated_encoding(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except (LookupError, ValueError) as error:
        if isinstance(error, LookupError):
            raise InputError(f"{path}:1: there is no encoding {shown(encoding)}") from None
        if encoding or b"\0" in raw:
            what = f"valid {encoding.upper()}" if encoding else "text"
            raise InputError(f"{path}: the file is not {what}; save it as UTF-8") from None
        text = _from_code_page(raw, path, names)
    # Joined files have marks in the middle, and DOS tools end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{path}:{line}: the file holds a zero byte, so it is damaged or not text")
    return plain(text)


def plain(text: str) -> str:
    """The `text` with its accents composed (NFC), no-break spaces made plain, and zero-width spaces removed.

    Text that is pasted from a web page brings these along, and a name with them would look right but match nothing.
    """
    return unicodedata.normalize("NFC", text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{ZERO WIDTH SPACE}", ""))


def _stated_encoding(raw: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return encoding
    # UTF-16 without a mark: every other byte of ASCII text is zero.
    sample = raw[:2000]
    even = sample[0::2].count(0)
    odd = sample[1::2].count(0)
    if max(even, odd) > max(len(sample) / 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"#[^\n]{0,40}coding[:=] *([-\w]+)", raw)
    if not declared:
        return None
    # The line stays when an editor saves the file as UTF-8. Other encodings are almost never valid UTF-8, so that wins.
    with contextlib.suppress(UnicodeDecodeError):
        raw.decode("utf-8")
        return None
    return declared[1].decode()


def _from_code_page(raw: bytes, path: Path, names: Collection[str]) -> str:
    """The text of a file that is not UTF-8 and states no encoding. Raises InputError if its code page is unclear."""
    western = raw.decode("cp1252", errors="replace")
    ambiguous_lines = (
        (number, line)
        for number, line in enumerate(re.split(r"\r\n|\r|\n", western), 1)
        if not line.isascii() and not line.lstrip().startswith("#") and not _UNAMBIGUOUS.sub("", line).isascii()
    )
    first = next(ambiguous_lines, None)
    if first is None:
        return western
    if text := _text_with_most_names(raw, names):
        return text
    repaired = raw.decode("utf-8", errors="replace")
    if len(re.findall(r"[^\0-\x7f]", repaired)) > 2 * repaired.count("\ufffd"):
        line = repaired.count("\n", 0, repaired.index("\ufffd")) + 1
        raise InputError(f"{path}:{line}: the file is UTF-8, but this line has a byte of another encoding; retype it")
    line, content = first
    word = next(word for word in re.split(r"[\t ,;:{}\[\]\"]+", content) if not _UNAMBIGUOUS.sub("", word).isascii())
    raise InputError(
        f"{path}:{line}: the encoding is not UTF-8, and the code page is unclear (Windows-1252 would give "
        f'{shown(word)}); save the file as UTF-8, or name its encoding in a first line such as "# encoding: cp1252"'
    )


def _text_with_most_names(raw: bytes, names: Collection[str]) -> str | None:
    """The text in the code page that spells most of the `names` that are not ASCII; None if no one text does best."""
    telling = [name for name in names if not name.isascii()]
    if not telling:
        return None
    matches: dict[str, int] = {}
    for page in _CODE_PAGES:
        with contextlib.suppress(UnicodeDecodeError):
            text = raw.decode(page)
            matches[text] = sum(name in text for name in telling)
    most = max(matches.values(), default=0)
    best = [text for text, count in matches.items() if count == most]
    return best[0] if most and len(best) == 1 else None
