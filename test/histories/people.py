"""What customers and operators do in a history, with a record of it: it excuses what would otherwise be a bug."""

import contextlib
from collections import Counter, defaultdict

from histories.efforts import claim_of
from histories.jobs import TOMORROW
from mws_core.protocol import ConflictError, NotFoundError, Submission, UnavailableError

CHARGERS_REPAIRED = 250
"""From this second on, a person ends each wait for a charger that has failed, which would pass for a deadlock."""


class People:
    def __init__(self, history):
        self._history = history
        self._fleet = history.fleet
        self._rng = history.rng
        self.accepted = {job.id for job in history.scenario.jobs}
        """The jobs that the queue has said it has."""
        self.cancelled = set()
        self.given_up = set()
        self.taken_back = set()
        self.retries = Counter()
        """By job and step, how often a person had it done again."""
        self.vouched_for = set()
        """The pairs of job and step that were cut short, and that a person declared done."""
        self.picked_up = defaultdict(dict)
        """By robot, and by the index of a point in its track, when it was picked up to be carried to that point."""
        self.unloaded = defaultdict(set)
        """By robot, the claims whose leftovers a person has taken out."""
        self.counted = defaultdict(list)
        """By robot and stock, each time at which a person counted it, with what it then had at most."""
        for host in history.robots:
            self._note_carries(host)

    def ask(self, host, request):
        """Make a request of a node. The answer is None if it is down or refuses."""
        with contextlib.suppress(ConflictError, NotFoundError, UnavailableError):
            return host.call(request)

    def set_controls(self, change):
        self.ask(self._fleet.queue, lambda queue: change(queue.controls))

    def order(self, arrival):
        """A customer repeats an order until it is answered, and sometimes even then."""
        with contextlib.suppress(UnavailableError, ConflictError):
            if job_ids := self._fleet.queue.call(
                lambda queue: queue.submit([Submission(arrival.order, arrival.owner)])
            ):
                self.accepted.update(job_ids)
                if self._rng.random() < 0.8:
                    return
        self._fleet.world.after(3, lambda: self.order(arrival))

    def cancel(self, job_id):
        self.cancelled.add(job_id)
        self.ask(self._fleet.queue, lambda queue: queue.claims.cancel(job_id))

    def cancel_bookings(self):
        for job in self._history.jobs.values():
            status = self._fleet.job(job.id) if job.release == TOMORROW else None
            if status and status.state == "queued":
                self._history.seen["booked"] += 1
                self.cancel(job.id)

    def take_back(self, robot, fail):
        def take(queue):
            # Noted first, as the queue may die between storing and answering.
            held = {job_id for job_id, status in queue.store.open.items() if status.robot == robot and status.journal}
            before = set(self.taken_back), set(self.given_up)
            self.taken_back |= held
            if fail:
                self.given_up |= held
            try:
                self._history.seen["taken back"] += len(queue.claims.take_back(robot, fail))
            except (ConflictError, UnavailableError):
                self.taken_back, self.given_up = before

        self.ask(self._fleet.queue, take)

    def carry(self, host):
        """Put a robot down at any place on its side of the site, be it taken or not."""
        side = self._history.scenario.site.side(host.robot.start)
        place = self._rng.choice([name for name, at in host.site.locations.items() if name in side and not at.lift])
        host.call(lambda runner: runner.rescue(place))

    def count_stock(self, host, stock, left):
        """Leave so much on a robot, and tell it. With no answer, the person fills it, as it may have heard or not."""
        answer = self.ask(host, lambda runner: runner.set_stock(stock, left))
        most = left if answer else host.robot.stock[stock]
        self.counted[host.robot.name, stock].append((self._fleet.world.now, most))

    def remove(self, host):
        """Take a dead robot off the floor, and tell traffic control."""
        name = host.robot.name
        self.picked_up[name].setdefault(len(host.track), self._fleet.world.now)
        self._history.seen["removed"] += bool(self.ask(self._fleet.traffic, lambda traffic: traffic.remove(name)))

    def resume(self):
        def resume_all(controls):
            if controls.stopped:
                controls.set_stopped(False)
            for name in sorted(controls.paused):
                controls.set_paused(name, False)

        self.set_controls(resume_all)

    def open_lanes(self):
        def open_all(controls):
            for lane in sorted(controls.closed):
                controls.set_lane(*lane, False)
            for passage in sorted(controls.closed_passages):
                controls.set_passage(*passage, False)

        self.set_controls(open_all)

    def end_alarm(self):
        self.set_controls(lambda controls: controls.alarm.hear("pin", False))
        self.set_controls(lambda controls: controls.alarm.set(False, force=True))

    def restore_sites(self):
        """Restart, with the true site, each robot that had another."""
        site = self._history.scenario.site
        for host in self._history.robots:
            if host.site is not site:
                host.site = site
                host.crash()

    def help_robots(self):
        """Rescue stuck robots, settle steps that were cut short, mend chargers and batteries, take out leftovers."""
        misplaced = self._misplaced()
        for host in self._history.robots:
            if not host.has_power():
                self._swap_battery(host)
            if host.logic and (host.logic.mode == "stuck" or host.robot.name in misplaced):
                self.carry(host)
            if host.logic and host.logic.steps.jobs:
                host.call(self._settle_unknown_steps)
            if host.logic and host.battery and self._fleet.world.now > CHARGERS_REPAIRED:
                host.call(lambda runner: runner.power.plug.forget_failures())
            if host.logic and host.logic.steps.leftovers.status and self._rng.random() < 0.2:
                self._unload(host)
        for host in self._history.stations:
            if host.logic and host.logic.steps.jobs:
                host.call(self._settle_unknown_steps)

    def _swap_battery(self, host):
        self._history.seen["ran flat"] += 1
        host.battery.catch_up()
        host.battery._share = 1.0

    def _note_carries(self, host):
        """Under traffic control a rescued robot is put down later, once its new place is clear."""
        relocalise = host.base.relocalise

        def put_down(place):
            before = len(host.track)
            relocalise(place)
            for index in range(before, len(host.track)):
                self.picked_up[host.robot.name].setdefault(index, self._fleet.world.now)

        host.base.relocalise = put_down

    def _misplaced(self):
        """The robots that wait to be put where traffic control has no space for them."""
        traffic = self._fleet.traffic and self._fleet.traffic.logic
        ways = traffic.status().ways if traffic else ()
        return {way.robot for way in ways if way.detail.startswith("waits to be put")}

    def _settle_unknown_steps(self, runner):
        for job_id, held in list(runner.steps.jobs.items()):
            steps = [(job_id, key) for key in runner.steps.unknown(held)]
            if not steps:
                continue
            decision = self._rng.choice(["retry", "retry", "done", "fail"])
            if decision == "retry":
                self.retries.update(steps)
                self._history.seen["retried"] += 1
            elif decision == "done":
                self.vouched_for.update(steps)
            else:
                self.given_up.add(job_id)
            runner.steps.decide(job_id, decision)

    def _unload(self, host):
        name = host.robot.name
        in_hand = {job_id for job_id, held in host.logic.steps.jobs.items() if not held.outcome}
        efforts = (effort for effort in self._fleet.efforts if effort.robot == name)
        self.unloaded[name] |= {claim_of(effort) for effort in efforts if effort.task.job not in in_hand}
        self.ask(host, lambda runner: runner.clear_leftovers())
