"""Numbers and lists, as messages and written files show them."""

from collections.abc import Sequence

_LISTED = 10


def counted(number: int, noun: str) -> str:
    """The `number` with its `noun`, which gets an s in the plural: "1 job", "1,200 jobs"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(names: Sequence[str]) -> str:
    """The first ten `names`, and how many more there are."""
    listed = ", ".join(names[:_LISTED])
    more = len(names) - _LISTED
    return f"{listed} and {more:,} more" if more > 0 else listed


def plain_number(value: float) -> str:
    """`value` to at most six decimals, with no exponent: a coordinate far from the origin needs all its digits."""
    return f"{value:.6f}".rstrip("0").removesuffix(".")
