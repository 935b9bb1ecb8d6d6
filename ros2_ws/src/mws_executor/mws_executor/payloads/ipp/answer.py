"""Reads an IPP answer (RFC 8010, section 3). pyipp's reader fails on an empty group, which the RFC allows."""

import io
from dataclasses import dataclass

from pyipp.enums import IppTag

Attributes = dict[str, list[int | str]]
"""Each attribute's values. A value of any type but a number or a text is left out."""

_FIRST_VALUE_TAG = 0x10
_TEXT_TAGS = range(0x40, 0x4A)


@dataclass(frozen=True)
class Answer:
    """A printer's reply: its IPP status code, and its groups of attributes in order, each with its tag."""

    status: int
    groups: list[tuple[int, Attributes]]

    def of(self, tag: IppTag) -> list[Attributes]:
        """The groups with `tag`. For example, `IppTag.JOB` gives one for each print job."""
        return [attributes for found, attributes in self.groups if found == tag]


def read_answer(data: bytes) -> Answer:
    """Decode `data`, the body of an HTTP response. Raises ValueError for what is cut short, or is not IPP."""
    stream = io.BytesIO(data)
    major_version = _take(stream, 2)[0]
    if major_version not in (1, 2):
        raise ValueError("the answer is not IPP")
    status = _number(stream, 2)
    _take(stream, 4)  # the request's id
    groups: list[tuple[int, Attributes]] = []
    values: list[int | str] = []
    while (tag := _number(stream, 1)) != IppTag.END:
        if tag < _FIRST_VALUE_TAG:
            groups.append((tag, {}))
            continue
        if not groups:
            raise ValueError("the answer is not IPP")
        # A value with no name is one more of the attribute before it.
        if name := _field(stream):
            values = groups[-1][1].setdefault(name.decode(errors="replace"), [])
        value = _value(tag, _field(stream))
        if value is not None:
            values.append(value)
    return Answer(status, groups)


def _value(tag: int, raw: bytes) -> int | str | None:
    if tag in (IppTag.INTEGER, IppTag.ENUM):
        return int.from_bytes(raw, "big", signed=True)
    if tag in (IppTag.TEXT_LANG, IppTag.NAME_LANG):
        parts = io.BytesIO(raw)
        _field(parts)  # the language
        raw = _field(parts)
    elif tag not in _TEXT_TAGS:
        return None
    # A printer that shortens a text may cut through a character.
    return raw.decode(errors="ignore")


def _field(stream: io.BytesIO) -> bytes:
    return _take(stream, _number(stream, 2))


def _number(stream: io.BytesIO, size: int) -> int:
    return int.from_bytes(_take(stream, size), "big")


def _take(stream: io.BytesIO, size: int) -> bytes:
    data = stream.read(size)
    if len(data) < size:
        raise ValueError("the answer is cut short")
    return data
