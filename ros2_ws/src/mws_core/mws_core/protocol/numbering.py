"""A robot's sequence numbers and epochs hold the count of its starts above the rest, so they grow across restarts."""

_BITS = 32


def first_number(boots: int) -> int:
    return boots << _BITS


def boots_of(number: int) -> int:
    return number >> _BITS
