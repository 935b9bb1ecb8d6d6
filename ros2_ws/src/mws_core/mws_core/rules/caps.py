"""How much one customer may have on order."""

OPEN_OF_PERSON = 30
OPEN_OF_PROGRAM = 500


def most_open(stated: int | None, on_the_web: bool) -> int:
    """How many items a customer may have on order at once: the scenario's `stated` cap, or else a default.

    That is wider unless they order `on_the_web`, as an owner that a program names over ROS may be a whole department.
    """
    return stated or (OPEN_OF_PERSON if on_the_web else OPEN_OF_PROGRAM)
