"""The moments at which an invariant can look at a history."""


class Invariant:
    """Override the hooks that matter, and assert in them."""

    def __init__(self, history):
        self.history = history
        self.fleet = history.fleet
        self.people = history.people

    @staticmethod
    def applies_to(scenario):
        return True

    def on_step(self, host, effort):
        """A robot or a station has just begun a step."""

    def on_transfer(self, host, effort):
        """A robot has just begun to drop a job, or to collect one."""

    def always(self):
        """Every few seconds, in the storm too."""

    def without_faults(self):
        """Every few seconds after the storm, while every node is up and linked."""

    def awaits(self):
        """What must still happen before the fleet counts as at rest, in words. Asked only while every node is up."""
        return ()

    def at_rest_in_an_alarm(self, is_all_open):
        """The faults have ended, the alarm is on, and no robot has driven for a while. Ways may still be closed."""

    def at_the_end(self):
        """Every job has ended, and the fleet is at rest."""
