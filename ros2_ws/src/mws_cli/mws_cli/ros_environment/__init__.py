"""Finds ROS 2 and builds the interfaces on it.

`./mws` runs these modules before anything is installed, so on loading they import only the standard library.
"""

__all__ = ["ensure_ros"]


def ensure_ros() -> None:
    """Make `rclpy` and `mws_msgs` importable in this process and its children, or raise InputError with what to do."""
    from mws_cli.ros_environment.activation import activate
    from mws_cli.ros_environment.steps import SetupError
    from mws_core.errors import InputError

    try:
        activate()
    except (SetupError, OSError) as error:
        raise InputError(str(error)) from error
