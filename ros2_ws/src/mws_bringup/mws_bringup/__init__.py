"""Launch files, the description of the nodes, the RViz view and the bundled office."""

from mws_core.moved import forward_modules

_IN_MWS_CLI = ("commands", "connection", "diagnosis", "plan_display", "ros_environment", "testing", "up")

forward_modules({f"mws_bringup.{name}": f"mws_cli.{name}" for name in _IN_MWS_CLI})
forward_modules({"mws_bringup.simulation": "mws_sim", "mws_bringup.day": "mws_sim.day"})
