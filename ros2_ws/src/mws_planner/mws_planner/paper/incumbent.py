"""The best task graph that a solver has seen so far."""

import dataclasses

from mws_core import InputError, Location, Plan, Problem, Robot, Site
from mws_planner.bounds import lower_bound
from mws_planner.objective import Objective
from mws_planner.options import Options, Progress
from mws_planner.supertree import Supertree
from mws_planner.task_graph import INFEASIBLE, TaskGraph

# The bound loads its libraries on first use. `solve` imports a solver before it starts the clock, so let that be now.
lower_bound(Problem(Site(locations={"a": Location(x=0, y=0)}), (Robot(name="a", start="a"),), ()))


def rounded(costs: Objective) -> Objective:
    """`costs` without the noise of sums taken in different orders, which would otherwise settle ties."""
    return Objective(round(costs.lateness, 6), round(costs.makespan, 6), round(costs.completions, 6))


class Incumbent:
    """Keeps the best graph offered, and tells the caller of the solver about it."""

    def __init__(self, tree: Supertree, options: Options) -> None:
        self.graph: TaskGraph | None = None
        self.costs = INFEASIBLE
        self.bound = lower_bound(tree.problem)
        self._options = options

    def offer(self, graph: TaskGraph) -> None:
        if rounded(graph.objective) < self.costs:
            self.graph, self.costs = graph, rounded(graph.objective)
            self._report()

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self._report()

    def _report(self) -> None:
        if self._options.progress and self.graph:
            lateness, makespan, _ = self.costs
            self._options.progress(Progress(self._options.elapsed(), makespan, min(self.bound, makespan), lateness))

    def plan(self, proven: bool = False) -> Plan:
        """The best plan; `proven` says that there is no better one."""
        if self.graph is None:
            raise InputError("found no order of stops that the one-way lanes allow")
        plan = self.graph.plan()
        proven = proven or (not self.costs.lateness and plan.makespan <= self.bound + 1e-6)
        return dataclasses.replace(plan, lower_bound=plan.makespan if proven else self.bound, optimal=proven)
