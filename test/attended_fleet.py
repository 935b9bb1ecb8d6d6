"""A simulated fleet whose hand-overs wait for people, as the scenario says, and the people who end them."""

from mws_core import Order
from mws_core.protocol import JobFilter, Submission
from mws_core.rules.handovers import Person
from mws_executor.jobs.steps import HANDOVER
from mws_executor.payloads.handover import ConfirmedHandover
from mws_executor.payloads.simulated import SimulatedPayload
from mws_sim import SimulatedFleet

COOK = Person("cook")


def customer(name):
    return Person(name, is_customer=True)


class AttendedFleet(SimulatedFleet):
    def __init__(self, scenario, **options):
        super().__init__(scenario, **options)

        def clock():
            return self.world.now

        for host in self.robots.values():
            host._handover = ConfirmedHandover(host.robot.handover, SimulatedPayload(clock), None, clock)
            host.start()

    def order(self, product, place="room", owner="ann", **fields):
        submission = Submission(Order(product=product, deliver_to=place, **fields), owner)
        return self.queue.call(lambda queue: queue.submit([submission]))

    def visit_of(self, robot):
        """The ids of the jobs with which it waits for a person."""
        runner = self.robots[robot].logic
        visit = runner.steps.running.get(HANDOVER) if runner else None
        return [part.held.job.id for part in visit.steps] if visit and visit.report.confirmable else []

    def next_visit(self, robot="r1"):
        assert self.world.run(2000, lambda: bool(self.visit_of(robot))), "no visit began"
        return sorted(self.visit_of(robot))

    def confirm(self, job_id, person, robot="r1"):
        return self.robots[robot].call(lambda runner: runner.steps.confirm(job_id, person))

    def open(self, job_id, person, robot="r1"):
        return self.robots[robot].call(lambda runner: runner.open_compartment(job_id, person))

    def cancel(self, job_id):
        self.queue.call(lambda queue: queue.claims.cancel(job_id))

    def unlocked(self, robot="r1"):
        return sorted(self.robots[robot].logic.steps.compartments._locks.unlocked)

    def returns(self):
        return [status for status in self._store().page(JobFilter()).jobs if status.return_of]
