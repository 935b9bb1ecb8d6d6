"""Which robot stands by at which post, as orders come and go and the demand shifts through the day."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mws_core import Plan, Scenario
from mws_core.errors import suggestion
from mws_core.model.own_site import site_for
from mws_core.protocol import NotFoundError, RobotStatus
from mws_core.runtime.clock import Clock
from mws_planner.online.dispatch.resting import resting_place
from mws_planner.online.standby.calls import Call
from mws_planner.online.standby.coverage import Coverage
from mws_planner.online.standby.demand import Demand
from mws_planner.online.standby.fitness import is_charging, longest_round_trip
from mws_planner.online.standby.posts import MOST_POSTS, Posts
from mws_planner.online.standby.relocation import Relocation, Responder
from mws_planner.online.state.robot_snapshot import RobotSnapshot
from mws_planner.online.state.snapshot import FleetSnapshot
from mws_planner.online.state.view import FleetView

PERIOD = 60.0
"""The seconds between two forecasts. Robots are placed anew after each, also while nobody orders."""
QUIET = 0.5
"""With fewer orders an hour to expect, robots wait at their parkings."""
_NOTICE = 45.0
"""A robot is given its post so many seconds before its work ends."""
_WANTED_SOON = 90.0
"""Under traffic control, a post is left to a robot that has a stop there within so many seconds."""
_GIVES_UP_AFTER = 60.0
_SHUNNED_FOR = 600.0
"""A robot that is held up for the first so many seconds on its way to a post keeps off that post for the second."""
_LONGEST_GAP = 300.0
"""The most seconds that are assumed between two orders."""
_AT_ONCE = 4
"""The most robots that are placed anew in one round, so that a large fleet's new order is not held up."""
_REVIEW_PERIOD = 5.0
"""The most seconds until the next few are."""

_NEXT_IN_LINE = "it is next in line if a nearer robot is taken"

_Wanted = Mapping[str, list[tuple[str, float]]]
"""By place, the robots that are to stand there, and in how many seconds."""


class _Work(NamedTuple):
    """The `place` at which a robot's released jobs and its charges end, in so many `seconds`."""

    place: str
    seconds: float
    is_any: bool
    """Whether it has any."""


class Standby:
    """Places the idle robots of a `scenario` by the learnt `demand`. `clock` gives fleet seconds."""

    def __init__(self, scenario: Scenario, demand: Demand, clock: Clock) -> None:
        self.demand = demand
        self._reasons: dict[str, str] = {}
        self._scenario = scenario
        self._clock = clock
        self._posts = Posts(scenario, scenario.site)
        self._coverage: Coverage | None = None
        self._products: dict[Call, str] = {}
        """By call, the product that makes it most often."""
        self._gap = _LONGEST_GAP
        self._forecast_at = -math.inf
        self._given: dict[str, str] = {}
        self._last_stops: dict[str, str] = {}
        """By robot that could be moved in the last round, where its work ended; empty if it had none."""
        self._quiet_until = -math.inf
        self._to_review: list[str] = []
        self._shunned: dict[tuple[str, str], float] = {}
        self._stranded: set[str] = set()

    def asks_for_a_round(self) -> bool:
        """Whether to call `places` again though nothing has happened. It asks once, and again only after a while."""
        now = self._clock()
        is_due = bool(self._to_review) or now >= self._forecast_at + PERIOD
        if not is_due or now < self._quiet_until:
            return False
        self._quiet_until = now + _REVIEW_PERIOD
        return True

    def reset(self, place: str = "") -> str:
        """Forget the demand: all, or that for one `place`. Return what to tell the operator."""
        known = {*self._scenario.site.locations, *(rate.place for rate in self.demand.table())}
        if place and place not in known:
            raise NotFoundError(f'there is no place "{place}"{suggestion(place, sorted(known))}', "place")
        self.demand.reset(place)
        self._forecast_at = -math.inf
        return f"forgot the demand at {place}" if place else "forgot the demand; standby starts again from the products"

    def explained(self, status: RobotStatus) -> RobotStatus:
        """A robot's `status` with its `standby` filled in, if it stands at its post or drives there for no job."""
        post = self._given.get(status.name)
        has_job = bool(self._last_stops.get(status.name)) or any(not job.finished for job in status.jobs)
        if post != (status.goal or status.place) or has_job or status.state not in ("idle", "working"):
            return status
        return replace(status, standby=self._reasons.get(status.name, _NEXT_IN_LINE))

    def warnings(self, view: FleetView, snapshot: FleetSnapshot) -> list[str]:
        """Of each robot that has just become unable to leave its post. Ask before `places`, which takes that away."""
        before = self._stranded
        at_posts = (seen for name, seen in snapshot.robots.items() if seen.state.location == self._given.get(name))
        self._stranded = {why for seen in at_posts if (why := _why_stranded(view, seen))}
        return sorted(self._stranded - before)

    def places(self, view: FleetView, snapshot: FleetSnapshot, plan: Plan) -> Mapping[str, str]:
        """By robot that is to stand by after its part of `plan`, its post. `snapshot` is the plan's, of this `view`."""
        self._quiet_until = self._clock() + _REVIEW_PERIOD
        if self._clock() >= self._forecast_at + PERIOD or self._posts.site is not view.site:
            self._forecast(view, snapshot)
        working = [seen for seen in snapshot.robots.values() if not (seen.absence or _is_called_off(view, seen))]
        if self._coverage is None or not working:
            self._given = {}
            self._last_stops = {}
            self._to_review = []
            return {}
        coverage = self._coverage
        ends = _ends_of_work(snapshot, plan)
        self._note_hold_ups(view)
        wanted = _wanted_places(snapshot, plan)
        responders = [self._responder(snapshot, seen, ends[seen.robot.name]) for seen in working]
        free = {
            seen.robot.name: number
            for number, seen in enumerate(working)
            if _may_stand_by(snapshot, seen, ends[seen.robot.name])
        }
        if not self._last_stops:
            # After a restart or a stop, the robots keep the posts that they are at or on their way to.
            self._given = {name: working[number].goal or ends[name].place for name, number in free.items()}
            self._given = {name: place for name, place in self._given.items() if place in coverage.posts}
        self._note_changes({name: ends[name].place if ends[name].is_any else "" for name in free})
        for name, number in free.items():
            if ends[name].is_any and name not in self._given:
                self._offer_last_stop(view, working[number], responders[number], wanted)
            self._keep_post(view, working[number], responders[number], wanted)
        waiting = [name for name in dict.fromkeys(self._to_review) if name in free]
        review = waiting[:_AT_ONCE]
        self._to_review = waiting[_AT_ONCE:]
        for name in review:
            responder = responders[free[name]]
            uses = (self._may_use(view, working[free[name]], responder, post, wanted) for post in coverage.posts)
            responder.may_use = np.fromiter(uses, np.bool_, len(coverage.posts))
        relocation = Relocation(coverage, responders, self._gap, len(free)) if review else None
        if relocation:
            relocation.improve([free[name] for name in review])
        posted = {name: responders[number] for name, number in free.items()}
        self._given = {name: one.post for name, one in posted.items() if self._is_a_post(one.post)}
        if relocation:
            self._reasons = {name: self._reason(relocation, free[name]) for name in self._given}
        return dict(self._given)

    def _forecast(self, view: FleetView, snapshot: FleetSnapshot) -> None:
        self._forecast_at = self._clock()
        self.demand.update()
        if self._posts.site is not view.site:
            self._posts = Posts(self._scenario, view.site)
        forecast = self.demand.forecast()
        shares: dict[Call, float] = defaultdict(float)
        self._products = {}
        for kind, share in sorted(forecast.shares.items(), key=lambda item: -item[1]):
            if call := self.demand.call(kind):
                shares[call] += share
                self._products.setdefault(call, kind.product)
        likeliest = sorted(shares, key=lambda call: -shares[call])[:MOST_POSTS]
        total = sum(shares[call] for call in likeliest)
        posts = self._posts.around(dict.fromkeys(call.place for call in likeliest))
        self._coverage = None
        if forecast.per_hour >= QUIET and likeliest and posts:
            expected = {call: shares[call] / total for call in likeliest}
            self._coverage = Coverage(snapshot.problem.site, expected, posts)
            self._gap = min(_LONGEST_GAP, 3600 / forecast.per_hour)
        self._to_review += self._last_stops

    def _note_hold_ups(self, view: FleetView) -> None:
        now = self._clock()
        self._shunned = {key: until for key, until in self._shunned.items() if until > now}
        for name, post in self._given.items():
            status = view.robots.get(name)
            if status and status.goal == post and status.waits_for == "way" and status.waited > _GIVES_UP_AFTER:
                self._shunned[name, post] = now + _SHUNNED_FOR

    def _responder(self, snapshot: FleetSnapshot, seen: RobotSnapshot, work: _Work) -> Responder:
        """A robot as it would answer calls with no standby."""
        site = site_for(seen.robot, snapshot.problem.site)
        rest = resting_place(seen.robot, work.place, seen.state.side or (), site)
        if work.seconds > _NOTICE:
            rest = work.place
        return Responder(seen.robot, work.place, work.seconds, rest, site.travel(work.place, rest), is_settled=False)

    def _offer_last_stop(self, view: FleetView, seen: RobotSnapshot, responder: Responder, wanted: _Wanted) -> None:
        """A robot whose work ends at a free post stays there, unless another place is clearly better."""
        place = responder.origin
        is_free = self._is_a_post(place) and place not in self._given.values()
        if is_free and self._may_use(view, seen, responder, place, wanted):
            self._given[seen.robot.name] = place

    def _keep_post(self, view: FleetView, seen: RobotSnapshot, responder: Responder, wanted: _Wanted) -> None:
        """Leave a robot the post that it has, if it may still use that."""
        post = self._given.get(seen.robot.name)
        if post is None:
            responder.is_settled = not seen.state.on_board and responder.post in (seen.goal, responder.origin)
        elif self._is_a_post(post) and self._may_use(view, seen, responder, post, wanted):
            responder.post = post
            responder.drive = site_for(seen.robot, view.expected.site).travel(responder.origin, post)
            responder.is_settled = True
        else:
            self._to_review.insert(0, seen.robot.name)

    def _is_a_post(self, place: str) -> bool:
        return self._posts.allows(place, called=(place,))

    def _may_use(self, view: FleetView, seen: RobotSnapshot, responder: Responder, post: str, wanted: _Wanted) -> bool:
        name = seen.robot.name
        if post not in (seen.state.side or ()) or (name, post) in self._shunned or not _leads_home(view, seen, post):
            return False
        if self._posts.needs_a_person(responder.origin, post):
            return False
        if any(other != name and when < responder.free_in + _WANTED_SOON for other, when in wanted.get(post, ())):
            return False
        if seen.robot.battery is None:
            return True
        site = site_for(seen.robot, view.expected.site)
        round_trip = site.travel(responder.origin, post) + site.travel(post, view.home(view.robots[name]))
        return round_trip <= longest_round_trip(seen, at_a_charger=responder.origin in site.chargers)

    def _note_changes(self, last_stops: dict[str, str]) -> None:
        """A robot with new work gives up its post. Then, as when one comes free, all are looked at again."""
        if last_stops == self._last_stops:
            return
        changed = [name for name, stop in last_stops.items() if stop != self._last_stops.get(name)]
        for name in changed:
            if last_stops[name]:
                self._given.pop(name, None)
        without_post = [name for name in changed if name not in self._given]
        self._to_review = [*without_post, *self._to_review, *last_stops]
        self._last_stops = last_stops

    def _reason(self, relocation: Relocation, number: int) -> str:
        assert self._coverage
        responses = relocation.responses
        is_able = responses[number] < self._coverage.never
        shares = self._coverage.shares * (is_able & (responses.argmin(axis=0) == number))
        if shares.sum() < 0.005:
            return _NEXT_IN_LINE
        call = self._coverage.calls[int(shares.argmax())]
        what = f"{self._products[call] or 'jobs'} at {call.place}"
        return f"it is nearest for {shares.sum():.0%} of the orders expected now, above all {what}"


def _why_stranded(view: FleetView, seen: RobotSnapshot) -> str:
    """A warning for a robot at its post, or nothing."""
    post = seen.state.location
    if seen.absence and view.traffic and not view.controls.standstill:
        return f"{seen.absence} while on standby at {post}, so no other robot can get there"
    if not _leads_home(view, seen, post):
        return f"{seen.robot.name} is on standby at {post}, and no open way leads it home"
    return ""


def _leads_home(view: FleetView, seen: RobotSnapshot, post: str) -> bool:
    return site_for(seen.robot, view.site).reaches(post, view.home(view.robots[seen.robot.name]))


def _is_called_off(view: FleetView, seen: RobotSnapshot) -> bool:
    controls = view.controls
    return controls.alarm or seen.robot.name in (*controls.home, *controls.charging)


def _may_stand_by(snapshot: FleetSnapshot, seen: RobotSnapshot, work: _Work) -> bool:
    """A robot with an `end` and no parking must finish there."""
    if work.seconds > _NOTICE or seen.robot.end or seen.robot.name in snapshot.visits:
        return False
    return not is_charging(seen, snapshot.problem.site)


def _ends_of_work(snapshot: FleetSnapshot, plan: Plan) -> dict[str, _Work]:
    """By robot. One that only has a booking for much later is as free as one with no job."""
    ends = {
        name: _Work(seen.state.location, seen.state.base_free, is_any=bool(seen.state.on_board))
        for name, seen in snapshot.robots.items()
    }
    jobs = snapshot.problem.jobs_by_id
    for action in plan.actions:
        is_later = action.job in jobs and jobs[action.job].release > _WANTED_SOON
        if action.type not in ("move", "process") and not is_later and action.robot in ends:
            ends[action.robot] = _Work(action.location, action.end, is_any=True)
    return ends


def _wanted_places(snapshot: FleetSnapshot, plan: Plan) -> _Wanted:
    """The robots' homes and where halted ones stand. Under traffic control, the places of their stops too."""
    wanted = defaultdict(list)
    for name, seen in snapshot.robots.items():
        if seen.robot.parking:
            wanted[seen.robot.parking].append((name, 0.0))
        if seen.absence:
            wanted[seen.state.location].append((name, 0.0))
    if snapshot.under_traffic_control:
        for action in (*snapshot.under_way, *plan.actions):
            if action.type not in ("move", "process"):
                wanted[action.location].append((action.robot, action.start))
    return wanted
