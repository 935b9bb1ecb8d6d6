"""Numbers and lists, as messages and written files show them."""

from collections.abc import Sequence


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(names: Sequence[str]) -> str:
    """The first ten names, and how many more there are."""
    return ", ".join(names[:10]) + (f" and {len(names) - 10:,} more" if len(names) > 10 else "")


def plain_number(value: float) -> str:
    """To six decimals, with no exponent: a coordinate far from the origin needs all its digits."""
    return f"{value:.6f}".rstrip("0").removesuffix(".")
