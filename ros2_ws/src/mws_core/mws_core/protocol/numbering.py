"""A robot's sequence numbers and epochs, which must keep growing across restarts.

The high bits of each number count the robot's starts, and the low 32 bits count on from 0 within one start.
"""

_BITS = 32


def first_number(boots: int) -> int:
    """The number to count on from, for a robot that has started `boots` times."""
    return boots << _BITS


def boots_of(number: int) -> int:
    """How often the robot had started when it gave out `number`."""
    return number >> _BITS
