"""Runs single kernels of the search as plain Python, on the tables of a small problem.

Only entries can be called from Python, and compiling one for each test would take minutes.
"""

import functools
import itertools
import math
import types

import numpy as np
from numba.core.dispatcher import Dispatcher

from mws_core import Deliver, Fetch, Job, Problem, Process, Site
from mws_planner.search.moves.construction import set_routes
from mws_planner.search.tables.encoding import Encoding
from mws_planner.search.tables.plans import pack
from mws_planner.search.tables.state import CHARGE, new_state

_modules: dict[str, dict] = {}


def interpreted(kernel):
    """The kernel's own source, calling that of the other kernels."""
    source = kernel.py_func
    if source.__module__ not in _modules:
        names = _modules[source.__module__] = dict(source.__globals__)
        names.update({name: interpreted(value) for name, value in names.items() if isinstance(value, Dispatcher)})
    function = types.FunctionType(source.__code__, _modules[source.__module__])

    @functools.wraps(source)
    def call(*arguments):
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            return function(*arguments)

    return call


def line(places="abcd", **chargers):
    """Places in a row, 10 s apart."""
    locations = {name: {"x": 10 * i, "y": 0, "charger": chargers.get(name)} for i, name in enumerate(places)}
    return Site(locations=locations, lanes=[{"from": a, "to": b} for a, b in itertools.pairwise(places)], speed=1)


def job(name, fetch="", heat=None, deliver="a", fresh_for=None, **fields):
    """Stops of 5 s. The `fresh_for` is that of the process, or else of the fetches."""
    keeps = fresh_for if heat is None else None
    return Job(
        id=name,
        fetch=[Fetch(location=place, duration=5, fresh_for=keeps) for place in fetch],
        process=[] if heat is None else [Process(machine="oven", duration=heat, fresh_for=fresh_for)],
        deliver=[Deliver(location=place, duration=5) for place in deliver],
        **fields,
    )


def with_attributes(tables):
    records = (t.view(np.recarray) if getattr(t, "dtype", None) and t.dtype.names else t for t in tables)
    return type(tables)(*records)


class Bench:
    """A problem with given routes. Each lists its steps as a job's id and a kind's initial, such as "x.f x.p x.d"."""

    def __init__(self, problem: Problem, *routes: str) -> None:
        self.encoding = Encoding(problem)
        self.model = with_attributes(self.encoding.model)
        self.state = with_attributes(new_state(self.encoding.model))
        self.names = [f"{job}.{kind[0]}{index or ''}" for job, (kind, index) in self.encoding.keys]
        control = self.state.control[0]
        control.slope = control.violation = 1
        control.travel = 1e-3
        control.level = math.inf
        numbers = [[self.number(name) for name in route.split()] for route in routes]
        self.run(set_routes, pack(self.encoding, numbers), np.empty(0), np.empty(0, CHARGE))

    def run(self, kernel, *arguments):
        return interpreted(kernel)(self.model, self.state, *arguments)

    def number(self, name):
        return self.names.index(name)

    def order(self, robot=0):
        return " ".join(self.names[s] for s in self.state.order[robot, : self.state.routes[robot].length])

    def visit(self, name):
        return self.state.visits[self.number(name)]

    def route(self, robot=0):
        return self.state.routes[robot]

    def charges(self, robot=0):
        """The place, the start and the duration of each."""
        places = [self.encoding.places[place] for place in self.model.chargers.place]
        own = self.state.charges[robot, : self.route(robot).charges]
        return [(places[charge.charger], round(charge.plug_in, 3), round(charge.duration, 3)) for charge in own]
