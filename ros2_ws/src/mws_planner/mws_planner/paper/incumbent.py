"""The best task graph that a solver has seen so far."""

import dataclasses

from mws_core import InputError, Location, Plan, Problem, Robot, Site
from mws_planner.bounds import lower_bound
from mws_planner.objective import Objective, objective
from mws_planner.options import Options, Progress
from mws_planner.supertree import Supertree
from mws_planner.task_graph import INFEASIBLE, TaskGraph

# The bound loads its libraries on first use. `solve` imports a solver before it starts the clock, so let that be now.
lower_bound(Problem(Site(locations={"a": Location(x=0, y=0)}), (Robot(name="a", start="a"),), ()))


def rounded(costs: Objective) -> Objective:
    """`costs` without the noise of sums taken in different orders, which would otherwise settle ties."""
    return Objective(round(costs.lateness, 6), round(costs.makespan, 6), round(costs.completions, 6))


class Incumbent:
    """Keeps the best task graph or plan offered for the problem `tree`, and reports it to the `progress` of `options`.

    `graph` is the best so far, or None, and `costs` are its costs. No plan has a makespan under `bound` seconds.
    """

    def __init__(self, tree: Supertree, options: Options) -> None:
        self.graph: TaskGraph | None = None
        self.costs = INFEASIBLE
        self.bound = lower_bound(tree.problem)
        self._tree = tree
        self._timed: Plan | None = None
        self._options = options

    def offer(self, graph: TaskGraph) -> None:
        """Keep `graph` if it is better than the best so far."""
        if rounded(graph.objective) < self.costs:
            self._keep(graph, graph.objective, None)

    def offer_timed(self, plan: Plan) -> None:
        """Offer a plan whose times must stay as they are, as it has charges or late starts."""
        costs = objective(self._tree.problem, plan)
        if rounded(costs) < self.costs:
            self._keep(TaskGraph.of_plan(self._tree, plan), costs, plan)

    def raise_bound(self, bound: float) -> None:
        """Note that no plan has a makespan under `bound` seconds, unless more is known already."""
        if bound > self.bound:
            self.bound = bound
            self._report()

    def _keep(self, graph: TaskGraph, costs: Objective, timed: Plan | None) -> None:
        self.graph = graph
        self.costs = rounded(costs)
        self._timed = timed
        self._report()

    def _report(self) -> None:
        if self._options.progress and self.graph:
            lateness, makespan, _ = self.costs
            self._options.progress(Progress(self._options.elapsed(), makespan, min(self.bound, makespan), lateness))

    def plan(self, proven: bool = False) -> Plan:
        """The best plan, with its lower bound; `proven` says that there is no better one. Raises InputError if none."""
        if self.graph is None:
            raise InputError("found no order of stops that the one-way lanes allow")
        plan = self._timed or self.graph.plan()
        proven = proven or (not self.costs.lateness and plan.makespan <= self.bound + 1e-6)
        bound = plan.makespan if proven else min(self.bound, plan.makespan)
        return dataclasses.replace(plan, lower_bound=bound, optimal=proven)
