"""What all packages share: the model of jobs, robots, sites and plans, its rules, and its files.

It imports no other package of mws, and no ROS. Each part imports only those listed below it:

    authoring, settings     help with writing a scenario; the settings of each node
    files, verify, runtime  reading files; checking plans; clocks and databases
    scenario                a site, its robots and their jobs, as one value
    rules                   what a robot may do
    protocol                what the nodes tell each other
    model                   jobs, orders, robots, sites, problems, plans, and the settings of hardware
    calendar                dates and times of day
    fields                  the base class and field types of the models
    text                    numbers and durations as people write them
    errors                  the error that bad input raises
    limits, moved           the largest input; the import paths of earlier releases
"""

from mws_core.errors import InputError
from mws_core.files.loading import load_orders, load_scenario
from mws_core.model.battery import Battery
from mws_core.model.jobs import Deliver, Fetch, Job, Process, Product, StepKey
from mws_core.model.orders import Order
from mws_core.model.plan import Action, Overrun, Plan
from mws_core.model.problem import Problem, RobotState
from mws_core.model.robots import Robot
from mws_core.model.site import Lane, Location, Site
from mws_core.model.stations import Station, StationState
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
    "Station",
    "StationState",
    "StepKey",
    "load_orders",
    "load_scenario",
]

keep_released_paths()
