"""The invariants on progress. They work out ways and abilities afresh, sharing no rule with the fleet."""

import networkx as nx

LONG = 60
"""Seconds. An idle robot drives across these sites, and an overdue hand-over is noticed, in well under that."""


class Progress:
    def __init__(self, fleet):
        self._fleet = fleet
        self._graphs = {}
        self._idle_since = {}
        for host in fleet.robots.values():
            host.tick = self._checking_routes(host, host.tick)

    def _reaches(self, closed, source, target):
        key = frozenset(map(frozenset, closed))
        if key not in self._graphs:
            graph = nx.DiGraph()
            graph.add_nodes_from(self._fleet.scenario.site.locations)
            for lane in self._fleet.scenario.site.lanes:
                if frozenset((lane.source, lane.target)) not in key:
                    graph.add_edge(lane.source, lane.target)
                    if not lane.one_way:
                        graph.add_edge(lane.target, lane.source)
            self._graphs[key] = {place: {place, *nx.descendants(graph, place)} for place in graph}
        return target in self._graphs[key][source]

    def _anchor(self, host, closed):
        """What a robot must stay able to get back to: its home or, once cut off from that, where it is."""
        home = host.robot.parking or host.robot.end or host.robot.start
        return home if self._reaches(closed, host.base._place, home) else host.base._place

    def _checking_routes(self, host, tick):
        """No robot is stranded by its own move, as far as it has heard of closed lanes."""

        def checked(runner):
            wait = tick(runner)
            if host.base.driving and host.base._legs:
                closed, goal = runner._memory.closed_lanes, host.base._legs[-1]
                back = self._reaches(closed, goal, self._anchor(host, closed))
                assert back, f"{host.robot.name} would be stranded at {goal}, with {closed} closed"
            return wait

        return checked

    def can_do(self, host, job):
        """Whether a robot with nothing on board could do `job` now."""
        robot, closed = host.robot, self._fleet.queue.logic.controls.closed
        anchor = self._anchor(host, closed)
        limits = {machine: payload.max_time for machine, payload in robot.payloads.items()}
        return all(
            step.machine in robot.machines and step.duration <= limits.get(step.machine, step.duration)
            for step in job.process
        ) and all(
            place in host.site.locations
            and self._reaches(closed, anchor, place)
            and self._reaches(closed, place, anchor)
            for place in job.locations
        )

    def neglected(self):
        """Return the released jobs that an idle robot could do. None may stay so for long."""
        fleet, store = self._fleet, self._fleet.queue.logic.store
        idle = [host for host in fleet.robots.values() if host.logic.mode == "idle"]
        pairs = [
            (job_id, host.robot.name)
            for job_id, status in store.open.items()
            if status.state == "queued" and status.submitted_at + status.job.release <= store.now()
            for host in idle
            if self.can_do(host, status.job)
        ]
        self._idle_since = {pair: self._idle_since.get(pair, fleet.world.now) for pair in pairs}
        for (job_id, robot), since in self._idle_since.items():
            assert fleet.world.now - since < LONG, f"{job_id} has waited for {LONG} s beside the idle {robot}"
        return pairs

    def unparked(self):
        """The robots with nothing on board that are not idle at a `parking` that they could reach."""
        closed = self._fleet.queue.logic.controls.closed
        for host in self._fleet.robots.values():
            parking = host.robot.parking
            away = parking and host.base._place != parking and self._reaches(closed, host.base._place, parking)
            if not host.logic.steps.jobs and (away or host.logic.mode != "idle"):
                yield host.robot.name
