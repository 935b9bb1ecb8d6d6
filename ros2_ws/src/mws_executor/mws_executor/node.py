"""The executor node, one for each robot and station: builds its hardware and its runner, and connects them to ROS."""

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Iterable
from typing import Any

from rclpy.node import Node

from mws_core import InputError, Robot, Scenario
from mws_core.errors import suggestion
from mws_core.model.cells import Cells
from mws_core.model.stations import Station, has_hardware
from mws_core.protocol import ConflictError, FleetControls
from mws_core.protocol.ways import WayGrant
from mws_core.reloading.following import concerns_only_orders
from mws_core.rules.handovers import Person
from mws_core.rules.passage_checks import passage_warnings
from mws_core.rules.reachability import homes_of
from mws_core.runtime.clock import StillClock, scaled_clock
from mws_core.runtime.storage import Database
from mws_core.settings.nodes import ExecutorSettings
from mws_executor.bases.factory import make_base
from mws_executor.bases.interface import Base, MeasuresBattery
from mws_executor.bases.simulated import SimulatedBase
from mws_executor.journal import JOURNAL, Journal
from mws_executor.link.ros_link import RosLink
from mws_executor.payloads.factory import make_machines, make_payloads
from mws_executor.payloads.gpio.pin_locks import make_locks
from mws_executor.payloads.simulated import SimulatedPayload
from mws_executor.plan_server import PlanServer
from mws_executor.power.base_sensor import BaseBattery
from mws_executor.power.ros_sensor import make_battery
from mws_executor.power.sensor import BatterySensor
from mws_executor.runner import Hardware, Runner, StationRunner
from mws_executor.traffic.granted_routes import TrafficLink
from mws_msgs import srv
from mws_ros import topics
from mws_ros.answers import serve
from mws_ros.following import ScenarioLink
from mws_ros.parameters import declare_settings
from mws_ros.running import lower_priority, run_node
from mws_ros.timers import restart_timer, steady_timer

_SIMULATED_NICENESS = 8
"""A simulated robot has no computer of its own, and twenty of them would keep the server from answering."""


class ExecutorNode(Node):
    """Carries out one workstation's plans, and offers its services. Its parameters are `ExecutorSettings`."""

    def __init__(self) -> None:
        # The parameters are read-only, and their six services would add to every wait of the node.
        super().__init__("executor", start_parameter_services=False)
        settings = declare_settings(self, ExecutorSettings)
        name = settings.robot or self.get_namespace().strip("/")
        self._scenario_link = ScenarioLink(self, name, settings)
        scenario = self._scenario_link.scenario
        self._pace = settings.pace
        self._name = name
        self._is_rebuilding = False
        self._base: Base | None = None
        station = next((station for station in scenario.stations if station.name == name), None)
        workstation = station or _robot(scenario, name, settings.base)
        if self._pace.time_scale != 1 and has_hardware(workstation):
            raise InputError(f"{name} has hardware, so time_scale must be 1")
        self._clock_of_work = StillClock(scaled_clock(self._pace.time_scale))
        path = settings.state_folder / f"{name}.journal.sqlite"
        with contextlib.ExitStack() as opened:
            database = opened.enter_context(contextlib.closing(Database(path, JOURNAL)))
            link = RosLink(self, name, self._tick)
            runner: Runner | StationRunner
            if isinstance(workstation, Station):
                journal = Journal(database, name, workstation.location)
                runner = self._run_station(workstation, scenario, journal, link, opened)
            else:
                runner = self._run_robot(
                    workstation, scenario, Journal(database, name, workstation.start), link, opened
                )
            self._runner = runner
            self._opened = opened.pop_all()
        self._plans = PlanServer(self, f"/{name}/execute_plan", runner, self._tick)
        topics.CONTROLS.subscribe(self, self._on_controls)
        self._offer(srv.DecideStep, "decide_step", lambda r: runner.steps.decide(r.job_id, r.decision))
        self._offer(srv.ClearLeftovers, "clear_leftovers", lambda r: runner.clear_leftovers(r.job_id))
        tickets = runner if isinstance(runner, StationRunner) else runner.steps
        self._offer(srv.FinishTicket, "finish_ticket", lambda r: tickets.finish_ticket(r.job_id, r.index))
        self._scenario_link.follow_by_rebuilding(link.event, self._is_unaffected, waits_for_rest=True)
        self._timer = steady_timer(self, 0.01, self._on_timer)

    def _run_robot(
        self, robot: Robot, scenario: Scenario, journal: Journal, link: RosLink, opened: contextlib.ExitStack
    ) -> Runner:
        """Open the robot's hardware, which `opened` is to close, and offer the services that only robots have."""
        clock = self._clock_of_work
        for warning in passage_warnings(scenario.site, [robot], scenario.traffic):
            self.get_logger().warning(warning)
        traffic = self._traffic_link(scenario)
        site = traffic.cells.site if traffic else scenario.site
        remembered = [journal.memory.point, journal.memory.place] if traffic else [journal.memory.place]
        place = next((place for place in remembered if place and place in site.locations), robot.start)
        site.times_from(place)  # Loads the search's library now, and not while the first order waits.
        base = make_base(robot, site, clock, place, self, under_traffic_control=traffic is not None)
        self._base = base = opened.enter_context(contextlib.closing(base))
        handover, machines = make_payloads(robot, clock, self)
        for payload in (handover, *machines.values()):
            opened.callback(payload.close)
        # A simulator drives a scenario's simulated base through Nav2, and has no battery either.
        [listed] = (other for other in scenario.robots if other.name == robot.name)
        powered = listed if listed.base.type == "simulated" else robot
        battery: BatterySensor | None
        if isinstance(base, MeasuresBattery) and robot.battery and robot.battery.topic is None:
            battery = BaseBattery(base.battery_charge)
        else:
            battery = make_battery(powered, scenario.site, journal, clock, self._pace.lost_after, self)
        if battery:
            _run_on(battery, [base, handover, *machines.values()])
        locks = make_locks(robot)
        if locks:
            opened.callback(locks.close)
        hardware = Hardware(base, handover, machines, battery=battery, locks=locks)
        runner = Runner(robot, scenario.site, hardware, journal, link, clock, self._pace, traffic)
        if traffic:
            topics.way_of(robot.name).subscribe(self, functools.partial(self._on_grant, runner))
        self._offer(srv.Rescue, "rescue", lambda r: runner.rescue(r.place))
        self._offer(srv.ConfirmStep, "confirm_step", lambda r: runner.steps.confirm(r.job_id, _person(r)))
        self._offer(srv.OpenCompartment, "open_compartment", lambda r: runner.open_compartment(r.job_id, _person(r)))
        self._offer(srv.SetStock, "set_stock", lambda r: runner.set_stock(r.stock, r.left))
        self._offer(srv.ResetLearnt, "reset_drain", lambda _: runner.forget_drain())
        self._offer(srv.SimulateObstacle, "simulate_obstacle", lambda _: self._obstruct(robot))
        if robot.simulated:
            lower_priority(_SIMULATED_NICENESS)
        return runner

    def _run_station(
        self, station: Station, scenario: Scenario, journal: Journal, link: RosLink, opened: contextlib.ExitStack
    ) -> StationRunner:
        """Open the station's machines, which `opened` is to close."""
        machines = make_machines(station, self._clock_of_work, self)
        for payload in machines.values():
            opened.callback(payload.close)
        runner = StationRunner(station, scenario.site, machines, journal, link, self._clock_of_work, self._pace)
        self._offer(srv.ConfirmStep, "confirm_step", lambda r: runner.steps.confirm(r.job_id, _person(r)))
        return runner

    def destroy_node(self) -> None:
        """Tell the fleet that it leaves, and then close the payloads, the base and the journal."""
        with self._opened:
            self._runner.restart_is_due = self._is_rebuilding
            self._runner.leave()
        super().destroy_node()

    def _traffic_link(self, scenario: Scenario) -> TrafficLink | None:
        if scenario.traffic is None:
            return None
        send = dataclasses.replace(topics.WAY_REQUESTS, depth=1).publisher(self)
        parkings = homes_of(scenario.robots, scenario.site)
        return TrafficLink(Cells(scenario.site, scenario.traffic), send, parkings)

    def _offer(self, service_type: Any, name: str, act: Callable[[Any], str]) -> None:
        def handle(request: Any, _: Any) -> str:
            message = act(request)
            self._tick()
            return message

        serve(self, service_type, f"/{self._name}/{name}", handle)

    def _obstruct(self, robot: Robot) -> str:
        if not isinstance(self._base, SimulatedBase):
            raise ConflictError(f"the base of {robot.name} is not simulated")
        self._base.obstructed = True
        return f"a simulated obstacle blocks {robot.name} until it is rescued"

    def _on_controls(self, controls: FleetControls) -> None:
        self._runner.apply_controls(controls)
        self._tick()

    def _on_grant(self, runner: Runner, grant: WayGrant) -> None:
        runner.hear_grant(grant)
        self._tick()

    def _on_timer(self) -> None:
        self._tick()
        if self._can_rebuild():
            self._is_rebuilding = True
            self._scenario_link.rebuild()

    def _is_unaffected(self, running: Scenario, edited: Scenario) -> bool:
        """A station that is removed could not be made afresh. It stays as it is, until it is stopped."""
        is_removed = all(workstation.name != self._name for workstation in edited.workstations)
        return is_removed or concerns_only_orders(running, edited)

    def _can_rebuild(self) -> bool:
        return self._scenario_link.is_rebuild_due and self._runner.is_at_rest

    def _tick(self) -> None:
        """Let the runner act, and set the timer for when it next has to."""
        self._runner.restart_is_due = self._scenario_link.is_rebuild_due
        with self._clock_of_work.held():
            due = self._clock_of_work() + self._runner.tick()
        # Only the timer rebuilds the node, as a service must first send its answer.
        wait = 0 if self._can_rebuild() else (due - self._clock_of_work()) / self._pace.time_scale
        restart_timer(self._timer, wait)
        self._plans.update()


def _person(request: Any) -> Person:
    return Person(request.by, request.as_customer, request.place)


def _run_on(battery: BatterySensor, devices: Iterable[object]) -> None:
    """Have the simulated ones of the `devices` stop when a simulated `battery` is empty."""
    for device in devices:
        if isinstance(device, SimulatedBase | SimulatedPayload):
            device.has_power = lambda: not (battery.simulated and battery.read() == 0)


def _robot(scenario: Scenario, name: str, base_type: str) -> Robot:
    """The scenario's robot `name`, with a base of `base_type` unless that is empty. Raises InputError."""
    robots = {robot.name: robot for robot in scenario.robots}
    if name not in robots:
        hint = suggestion(name, [*robots, *(station.name for station in scenario.stations)])
        raise InputError(f'the scenario has no robot "{name}"{hint}')
    robot = robots[name]
    if not base_type:
        return robot
    base = robot.base.model_copy(update={"type": base_type})
    return robot.model_copy(update={"base": base})


def main() -> None:
    """Run the node until a signal ends it."""
    run_node(ExecutorNode)


if __name__ == "__main__":
    main()
