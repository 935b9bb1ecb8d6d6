"""The names that the robots of a running fleet may have. A plan alone takes any."""

from mws_core.protocol import is_namespace


def name_objection(name: str) -> str | None:
    """Why a fleet cannot run a robot of this `name`, and what to write instead; None if it can."""
    if is_namespace(name):
        return None
    advice = "use up to 100 letters, digits and single underscores, with a letter first, and not mws"
    return f'the robot name "{name}" cannot be a ROS namespace; {advice}'
