"""Characters that drive a terminal or reverse the direction of text, and so must not be shown as they are."""

import re

_HIDDEN = r"\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069"
_CONTROLS = re.compile(rf"[\x00-\x1f{_HIDDEN}]")
_BEYOND_ASCII = re.compile(f"[{_HIDDEN}]")
_SPELT_OUT = re.compile(r"\\u([0-9a-f]{4})|\\x([0-9a-f]{2})")
_DIRECTION_MARKS = re.compile(r"[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]")


def has_controls(text: str) -> bool:
    """Whether `text` holds a C0, C1 or right-to-left control. A line break or a tab is one."""
    return _CONTROLS.search(text) is not None


def escape_controls(text: str) -> str:
    """One line of `text`, with every C0, C1 and right-to-left control spelt out. Emoji and all scripts stay."""
    return _CONTROLS.sub(_spell_out, text)


def escape_beyond_ascii(text: str) -> str:
    """As `escape_controls`, but line ends and colours pass. JSON stays valid, and keeps its meaning."""
    return _BEYOND_ASCII.sub(_spell_out, text)


def unescape_controls(text: str) -> str:
    """Undo `escape_controls`, so that a name can be typed as it was shown."""
    return _SPELT_OUT.sub(lambda found: chr(int(found[1] or found[2], 16)), text)


def one_line(value: object) -> object:
    """Text as typed or pasted, on one line and without the direction marks that phones put around names.

    A `value` that is not text passes through, for pydantic to judge.
    """
    return " ".join(_DIRECTION_MARKS.sub("", value).split()) if isinstance(value, str) else value


def id_fault(job_id: str) -> str | None:
    """Why a new job may not have this id; None if it may. Stored jobs are exempt, so that they still open."""
    if has_controls(job_id):
        return f'the id "{escape_controls(job_id)}" holds a control character; retype it'
    if job_id in (".", ".."):
        return f'the id "{job_id}" cannot be part of a web address; choose another'
    return None


def _spell_out(found: re.Match[str]) -> str:
    return f"\\u{ord(found[0]):04x}"
