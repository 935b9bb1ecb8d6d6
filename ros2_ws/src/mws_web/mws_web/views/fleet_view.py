"""The fleet, its robots and its plan as the API shows them."""

import functools
import itertools
from typing import Literal

from pydantic import BaseModel, Field

from mws_core import Action, Site
from mws_core.model.mobility import UNLIMITED, Mobility
from mws_core.model.own_site import site_with
from mws_core.protocol import ClosedLane, ClosedPassage, JobForecast, RobotMode, RobotStatus, StepStatus, TemporalPlan
from mws_core.protocol.robots import WaitKind
from mws_core.protocol.ways import RobotWay
from mws_core.rules.reachability import at_home
from mws_core.rules.stock import refill_places
from mws_web.mirror import Mirror, Part
from mws_web.views.battery_view import BatteryView, LeftoverView
from mws_web.views.stock_view import StockView


class LaneView(BaseModel):
    """A closed lane, by the locations at its ends."""

    source: str = Field(serialization_alias="from")
    target: str = Field(serialization_alias="to")


class ClosedPassageView(BaseModel):
    """A door or a lift that an operator has closed to robots."""

    kind: str
    name: str
    lanes: list[LaneView] = Field(description="The lanes that close with it.")

    @staticmethod
    def of(passage: ClosedPassage) -> "ClosedPassageView":
        """The view of a closed `passage`."""
        lanes = [LaneView(source=lane.source, target=lane.target) for lane in passage.lanes]
        return ClosedPassageView(kind=passage.kind, name=passage.name, lanes=lanes)


class FleetView(BaseModel):
    """The fleet as a whole: what operators have set, and which of its nodes are silent."""

    fleet_id: str = Field(description="The identity of the job database.")
    silent: list[Part] = Field(description="The nodes that have not been heard for 5 s.")
    time_scale: float = Field(description="Seconds of the fleet clock in a real second.")
    clock_running: bool = Field(description="Whether the fleet clock runs. It starts with the first plan.")
    stopped: bool = Field(description="Whether an operator has halted every base and machine.")
    paused: list[str] = Field(description="The robots that an operator has paused.")
    closed_lanes: list[LaneView]
    home: list[str] = Field([], description="The robots that were sent home.")
    alarm: bool = Field(False, description="Whether the alarm is on.")
    alarm_sources: list[str] = Field([], description="What keeps it on: `operator`, `rmf` or `pin`.")
    closed_passages: list[ClosedPassageView] = []
    charging: list[str] = Field([], description="The robots that were sent to charge, and are not yet full.")

    @staticmethod
    def of(mirror: Mirror) -> "FleetView":
        """The view of what the `mirror` holds now."""
        controls = mirror.controls
        return FleetView(
            fleet_id=controls.fleet_id,
            silent=mirror.silent(),
            time_scale=controls.time_scale,
            clock_running=controls.clock_running,
            stopped=controls.stopped,
            paused=list(controls.paused),
            home=list(controls.home),
            alarm=controls.alarm,
            alarm_sources=list(controls.alarm_sources),
            closed_passages=[ClosedPassageView.of(passage) for passage in controls.closed_passages],
            charging=list(controls.charging),
            closed_lanes=[LaneView(source=lane.source, target=lane.target) for lane in controls.closed_lanes],
        )


class Position(BaseModel):
    """Where a robot is. It is all that a customer is told, as a route or a load would reveal others' orders."""

    name: str
    state: RobotMode
    x: float = Field(description="In metres.")
    y: float = Field(description="In metres.")
    yaw: float = Field(description="Its heading, in radians.")
    level: str = Field(description="Its floor; empty on a site with no levels.")


class RefusedJob(BaseModel):
    """A job that a robot was planned for, and why it will not do it."""

    job: str
    cause: str


class RobotView(Position):
    """A robot, as an operator sees it."""

    detail: str = Field(description="Why it is stuck or waits.")
    machines: list[str]
    place: str = Field(description="Where it stands or, between places, the next one on its lane.")
    moving: bool
    goal: str | None
    route: list[str] = Field(description="The places still ahead of it, up to its goal.")
    jobs: list[str] = Field(description="The jobs that it has claimed.")
    steps: dict[str, list[StepStatus]] = Field(description="By job, the steps that have started and are not done.")
    waits_for: WaitKind | None = Field(None, description="The kind of thing that keeps it from going on.")
    wait_detail: str | None = None
    waited: float = Field(0, description="For how many seconds.")
    refusals: list[RefusedJob] = Field([], description="The jobs that it was planned for, and will not do.")
    fault: str | None = Field(None, description="Why the planner gives it no work.")
    battery: BatteryView | None = None
    leftovers: list[LeftoverView] = Field([], description="What cancelled or failed jobs have left on board.")
    cut_off_by: list[LaneView] = Field([], description="The closed lanes between it and a charger, if it reaches none.")
    stock: list[StockView] = []
    alarm_detail: str | None = Field(None, description="In an alarm, where it is. It reads on from its name.")
    not_clear: bool = Field(False, description="In an alarm, whether it stands in people's way and gets no further.")
    standby: str | None = Field(None, description="Why it waits for orders at its `goal` or `place`, if it does.")


class RobotViews:
    """Makes views of the robots on a `site`. It caches their routes, which it works out from their goals."""

    def __init__(self, site: Site) -> None:
        self.take(site)

    def take(self, site: Site) -> None:
        """Go on with a `site` that has grown by a reload."""
        self._site = site
        self._open_site = functools.lru_cache(1)(self._without)
        self._route = functools.lru_cache(1024)(self._find_route)
        self._cut_off_by = functools.lru_cache(1024)(self._find_lanes_to_charger)
        places = list(site.locations)
        site.route(places[0], places[-1])  # the first search imports a library, which would stall every push

    @property
    def site(self) -> Site:
        """The site, with every lane open."""
        return self._site

    def position_of(self, robot: RobotStatus) -> Position:
        """What a customer may see of a `robot`."""
        place = self._site.locations.get(robot.place)
        return Position(
            name=robot.name,
            state=robot.state,
            x=round(robot.x, 3),
            y=round(robot.y, 3),
            yaw=round(robot.yaw, 3),
            level=place.level if place else "",
        )

    def of(self, robot: RobotStatus, closed: tuple[ClosedLane, ...], way: RobotWay | None = None) -> RobotView:
        """What an operator sees of a `robot`.

        Under traffic control its route is that of its `way`. Otherwise it is its quickest without the `closed` lanes.
        """
        jobs = [job for job in robot.jobs if not job.finished]
        mobility = robot.mobility or UNLIMITED
        route = _still_ahead(way.route, robot.place) if way else self._route(robot.place, robot.goal, closed, mobility)
        return RobotView(
            **vars(self.position_of(robot)),
            detail=robot.detail,
            machines=list(robot.machines),
            place=robot.place,
            moving=robot.moving,
            goal=robot.goal or None,
            route=route,
            jobs=[job.id for job in jobs],
            steps={job.id: [step for step in job.steps if step.state != "done"] for job in jobs},
            waits_for=robot.waits_for or None,
            wait_detail=robot.wait_detail or None,
            waited=round(robot.waited),
            refusals=[RefusedJob(job=refusal.job, cause=refusal.cause) for refusal in robot.refusals],
            fault=robot.fault or None,
            standby=robot.standby or None,
            battery=BatteryView.of(robot.battery) if robot.battery else None,
            leftovers=[LeftoverView.of(leftover) for leftover in robot.leftovers],
            stock=[StockView.of(stock, self._can_refill(robot, stock.name)) for stock in robot.stock],
            cut_off_by=self._cut_off_by(robot.place, closed, mobility) if robot.battery and closed else [],
            alarm_detail=robot.alarm_detail or None,
            not_clear=robot.not_clear,
        )

    def _can_refill(self, robot: RobotStatus, stock: str) -> bool:
        site = site_with(robot.mobility or UNLIMITED, self._site)
        return robot.place in site.locations and bool(refill_places(site, at_home(robot.place, site), stock))

    def _find_route(self, place: str, goal: str, closed: tuple[ClosedLane, ...], mobility: Mobility) -> list[str]:
        if place not in self._site.locations or goal not in self._site.locations:
            return []
        return site_with(mobility, self._open_site(closed)).route(place, goal)

    def _find_lanes_to_charger(self, place: str, closed: tuple[ClosedLane, ...], mobility: Mobility) -> list[LaneView]:
        """The `closed` lanes on the way to the nearest charger and back; none if an open way leads to any and back."""
        site = site_with(mobility, self._site)
        open_site = site_with(mobility, self._open_site(closed))
        if place not in site.locations or site.chargers.keys() & open_site.side(place):
            return []
        chargers = sorted(site.chargers.keys() & site.side(place))
        if not chargers:
            return []
        nearest = min(chargers, key=functools.partial(site.travel, place))
        round_trip = place, *site.route(place, nearest), *site.route(nearest, place)
        driven = set(map(frozenset, itertools.pairwise(round_trip)))
        in_the_way = (lane for lane in closed if frozenset((lane.source, lane.target)) in driven)
        return [LaneView(source=lane.source, target=lane.target) for lane in in_the_way]

    def _without(self, closed: tuple[ClosedLane, ...]) -> Site:
        return self._site.without_lanes([(lane.source, lane.target) for lane in closed])


def _still_ahead(route: tuple[str, ...], place: str) -> list[str]:
    """The `route` from a robot's next `place` on. Traffic control hears of a robot's progress a little later."""
    return list(route[route.index(place) :] if place in route else route)


class ActionView(BaseModel):
    """A step, a transfer, a move, a charge or a refill of a plan."""

    robot: str
    type: Literal["fetch", "process", "deliver", "move", "charge", "refill", "drop", "collect"]
    start: float = Field(description="Fleet seconds from the plan's `origin`.")
    duration: float = Field(description="In fleet seconds.")
    job: str | None = None
    index: int | None = Field(None, description="Which of the job's steps of this type it is, from 0.")
    location: str | None = None
    machine: str | None = None
    stock: str | None = Field(None, description="What a refill fills.")
    station: str | None = Field(None, description="Where a drop leaves its job, or a collect takes it from.")

    @staticmethod
    def of(action: Action) -> "ActionView":
        """The view of an `action`, with None for the fields that its type does not have."""
        return ActionView(
            robot=action.robot,
            type=action.type,
            start=action.start,
            duration=action.duration,
            job=action.job or None,
            index=action.index if action.is_step else None,
            location=action.location or None,
            machine=action.machine or None,
            stock=action.stock or None,
            station=action.station or None,
        )


class PlanView(BaseModel):
    """A plan file, and where it lies on the fleet clock."""

    id: int
    origin: float = Field(description="The fleet clock at the plan's time 0.")
    now: float = Field(description="The fleet clock.")
    makespan: float = Field(description="Fleet seconds from `origin` to the end of the last action.")
    lower_bound: float
    optimal: bool
    solver: str
    solve_time: float = Field(description="The real seconds that planning took.")
    actions: list[ActionView]
    forecasts: list[JobForecast]

    @staticmethod
    def of(plan: TemporalPlan, now: float) -> "PlanView":
        """The view of a `plan` when the fleet clock shows `now`."""
        actions = [ActionView.of(action) for action in plan.actions]
        return PlanView.model_validate(vars(plan) | {"now": now, "actions": actions})
