"""A simulated robot behind the `Commander` protocol, and a bench that steps a Nav2 base on it."""

import math

from mws_core import Site
from mws_core.model.drivers.base_settings import BaseSettings
from mws_executor.bases.nav2.goals import Goals, Outcome, Pose
from mws_executor.bases.nav2.localisation import Localisation
from mws_executor.bases.nav2.manoeuvring import ManoeuvringNav2Base

TICK = 0.1


class ScriptedCommander:
    """Drives straight to its goal at 1 m/s, and coasts for a second after a cancel."""

    def __init__(self, pose, localisation):
        self.localisation = localisation
        self.odometry = 0.0
        self.requests = []
        self.has_maps = self.has_docks = self.takes_poses = True
        self.map_result = 0
        self.dock_outcome = self.undock_outcome = Outcome("succeeded")
        self.manoeuvre = None
        self.true_pose = self.pose = pose
        self.feedbacks = 0
        self.running = self.accepting = self.answering = True
        self.stops_short_by = 0.0
        self.goal = self.result = None
        self.coasting = 0.0
        self.sent, self.set_poses = [], []
        self.hears_limits = True
        self.speed_limit = math.inf
        self.limits_heard = []

    def present(self):
        return self.running

    def send(self, goal):
        assert self.coasting <= 0, "Nav2 would abort this goal with the one being cancelled"
        if self.accepting:
            self.goal, self.result = goal, None
            self.sent.append(goal)
        if not self.answering:
            raise TimeoutError
        return self.accepting

    def cancel_all(self):
        if self.goal or self.manoeuvre:
            self.end(Outcome("cancelled"))
            self.coasting = 1.0

    def outcome(self):
        return self.result

    def busy(self):
        return self.goal is not None or self.coasting > 0

    def set_pose(self, pose):
        self.set_poses.append(pose)
        self.requests.append("set_pose")
        self.true_pose = self.pose = pose
        self.localisation.reset(pose)
        if self.takes_poses:
            self.localisation.note_estimate(pose)

    def serves_maps(self):
        return self.has_maps

    def load_map(self, file):
        self.requests.append(f"load {file}")
        if not self.answering:
            raise TimeoutError
        return self.map_result

    def clear_costmaps(self):
        self.requests.append("clear")

    def serves_docks(self):
        return self.has_docks

    def dock(self, name):
        return self._start(f"dock {name}", self.dock_outcome, 0.8)

    def undock(self, timeout, dock_type=""):
        return self._start(f"undock {dock_type}".strip(), self.undock_outcome, -0.8)

    def limit_speed(self, limit):
        if self.hears_limits:
            self.speed_limit = limit
            self.limits_heard.append(limit)
        return self.hears_limits

    def _start(self, request, outcome, forward):
        if self.accepting:
            self.requests.append(request)
            self.result = None
            self.manoeuvre = outcome, forward
        return self.accepting

    def end(self, outcome):
        self.manoeuvre = None
        self.goal, self.result = None, outcome

    def move(self):
        self.coasting -= TICK
        if self.manoeuvre and self.manoeuvre[0]:
            outcome, forward = self.manoeuvre
            if outcome.status == "succeeded":
                self.true_pose = self.pose = self.true_pose._replace(x=self.true_pose.x + forward)
            self.end(outcome)
        if self.goal is None or not self.running:
            return
        x, y, _ = self.true_pose
        left = math.dist((x, y), self.goal[:2])
        if left <= self.stops_short_by + 1e-9:
            self.end(Outcome("succeeded"))
        else:
            part = min(TICK / left, 1)
            self.true_pose = Pose(x + (self.goal.x - x) * part, y + (self.goal.y - y) * part, self.goal.yaw)
            self.odometry += part * left
        self.pose = self.true_pose
        self.localisation.note_odometry(self.odometry, 0)
        self.localisation.note_estimate(self.pose)
        self.feedbacks += 1


class Bench:
    def __init__(self, site: Site, place: str, **settings):
        self.now = 0.0
        self.settings = BaseSettings(type="nav2", **settings)
        self.localisation = Localisation(self.clock)
        self.nav2 = ScriptedCommander(Pose(site.locations[place].x, site.locations[place].y, 0.0), self.localisation)
        self.goals = Goals(self.nav2, self.clock, self.settings.startup_timeout, self.localisation)
        self.base = ManoeuvringNav2Base(site, place, self.goals, self.settings)

    def clock(self):
        return self.now

    def tick(self):
        self.now += TICK
        self.nav2.move()
        self.goals.step()
        return self.base.poll()

    def until(self, condition, seconds=200):
        for _ in range(round(seconds / TICK)):
            if condition(report := self.tick()):
                return report
        raise AssertionError(f"still {report} after {seconds} s")

    def until_state(self, state, seconds=200):
        return self.until(lambda report: report.state == state, seconds)
