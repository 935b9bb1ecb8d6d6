"""The model of mws: jobs, workstations, sites and temporal plans. Imports no ROS."""

from mws_core.battery import Battery
from mws_core.errors import InputError
from mws_core.jobs import Deliver, Fetch, Job, Process, Product, StepKey
from mws_core.loading import load_orders, load_scenario
from mws_core.orders import Order
from mws_core.plan import Action, Overrun, Plan
from mws_core.problem import Problem, RobotState
from mws_core.robots import Robot
from mws_core.scenario import Scenario
from mws_core.site import Lane, Location, Site

__all__ = [
    "Action",
    "Battery",
    "Deliver",
    "Fetch",
    "InputError",
    "Job",
    "Lane",
    "Location",
    "Order",
    "Overrun",
    "Plan",
    "Problem",
    "Process",
    "Product",
    "Robot",
    "RobotState",
    "Scenario",
    "Site",
    "StepKey",
    "load_orders",
    "load_scenario",
]
