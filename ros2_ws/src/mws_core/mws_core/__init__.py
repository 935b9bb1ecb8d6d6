"""The model of mws: jobs, workstations, sites and temporal plans. Imports no ROS."""

from mws_core.errors import InputError
from mws_core.files.loading import load_orders, load_scenario
from mws_core.model.battery import Battery
from mws_core.model.jobs import Deliver, Fetch, Job, Process, Product, StepKey
from mws_core.model.orders import Order
from mws_core.model.plan import Action, Overrun, Plan
from mws_core.model.problem import Problem, RobotState
from mws_core.model.robots import Robot
from mws_core.model.site import Lane, Location, Site
from mws_core.moved import keep_released_paths
from mws_core.scenario import Scenario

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

keep_released_paths()
