"""When the injected faults can be blamed for a broken promise."""

import math


class Disturbance:
    """The span of the world's time from the first fault that can hold a robot up, until the last has been mended."""

    def __init__(self, history):
        self._history = history
        self._fleet = history.fleet
        self.since = math.inf
        self.until = -math.inf

    def begin(self):
        """A fault strikes now."""
        now = self._fleet.world.now
        self.since = min(self.since, now)
        self.until = max(self.until, now)

    def watch(self, until_next_look):
        """Extend the span while any fault is still at work."""
        now = self._fleet.world.now
        if self.since <= now and (now <= self._history.profile.storm or not self._is_mended()):
            self.until = now + until_next_look

    def overlaps(self, start, end):
        return start <= self.until and self.since <= end

    def _is_mended(self):
        fleet = self._fleet
        if not all(host.logic and host.linked for host in fleet.hosts) or fleet.chargers.dead:
            return False
        if any(map(_has_unknown_step, fleet.stations.values())):
            return False
        controls = fleet.queue.logic.controls
        return not (controls.stopped or controls.paused or controls.closed or controls.alarm.is_on) and all(
            map(_is_sound, fleet.robots.values())
        )


def _is_sound(host):
    status = host.last_status
    if status is None or host.base.obstructed or status.state in ("paused", "stopped", "stuck"):
        return False
    if host.battery and (host.battery.silent or status.battery.faults):
        return False
    return not _has_unknown_step(host)


def _has_unknown_step(host):
    jobs = host.last_status.jobs if host.last_status else ()
    return any(step.state == "unknown" for job in jobs for step in job.steps)
