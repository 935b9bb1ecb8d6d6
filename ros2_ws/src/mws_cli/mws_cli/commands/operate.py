"""The operator's commands."""

import contextlib
import enum
import getpass
from typing import Annotated

import typer

from mws_cli.connection import connect, holder_of, latest, require_robot, stored_id
from mws_cli.terminal import say
from mws_core import InputError
from mws_core.protocol import JobFilter
from mws_core.rules.handovers import Person

app = typer.Typer()

RobotName = Annotated[str, typer.Argument(metavar="ROBOT")]
JobId = Annotated[str, typer.Argument(metavar="ID", help="The job.")]
By = Annotated[str, typer.Option(help="Your name, for the history. By default your login.", show_default=False)]
Place = Annotated[str, typer.Argument(metavar="PLACE", help="One end of the lane.")]


class Switch(str, enum.Enum):
    """What `mws alarm` may do."""

    on = "on"
    off = "off"


class Decision(str, enum.Enum):
    """What `mws decide` may do with a step that was cut short."""

    retry = "retry"
    done = "done"
    fail = "fail"


@app.command()
def rescue(robot: RobotName, at: Annotated[str, typer.Option(help="The place where you have put it.")]) -> None:
    """Relocalise a stuck robot. It goes on with what it has on board."""
    with connect() as client:
        require_robot(client, robot)
        say(client.rescue(robot, at))


@app.command()
def remove(robot: RobotName) -> None:
    """Say that a dead robot has been taken off the lanes, so that the others may use what it held."""
    with connect() as client:
        from mws_ros import topics

        if latest(client, topics.TRAFFIC) is None:
            raise InputError("no traffic node is running; without `traffic` in the scenario, no robot holds a lane")
        say(client.remove_robot(robot))


@app.command()
def pause(robot: RobotName) -> None:
    """Make a robot stand still. Its running steps end, and its unclaimed jobs go to others."""
    with connect() as client:
        say(client.set_paused(robot, True))


@app.command()
def stop() -> None:
    """Halt every base and machine until `mws resume`. This needs the network: it is no emergency stop."""
    with connect() as client:
        say(client.set_stopped(True))


@app.command()
def alarm(
    switch: Annotated[Switch, typer.Argument(metavar="on|off")],
    force: Annotated[bool, typer.Option("--force", help="End it though another source has not said so.")] = False,
) -> None:
    """Switch the machines off, get the robots out of the way, and refuse orders. No certified safety function."""
    with connect() as client:
        say(client.set_alarm(switch is Switch.on, force))


@app.command()
def resume(robot: Annotated[str | None, typer.Argument(help="Leave out for the whole fleet.")] = None) -> None:
    """Let a paused robot, or the stopped fleet, go on."""
    with connect() as client:
        say(client.set_stopped(False) if robot is None else client.set_paused(robot, False))


@app.command()
def send_home(robot: RobotName) -> None:
    """Let a robot finish the jobs it holds, take no new one, and park until `mws release`."""
    with connect() as client:
        say(client.set_home(robot, True))


@app.command()
def charge(robot: RobotName) -> None:
    """Let a robot finish the jobs it holds, and take no new one until it has charged, or until `mws release`."""
    with connect() as client:
        say(client.set_charge(robot))


@app.command()
def release(robot: RobotName) -> None:
    """Let a robot that was sent home, or to charge, take jobs again."""
    with connect() as client:
        say(client.set_home(robot, False))


@app.command()
def priority(job_id: JobId, weight: Annotated[float, typer.Argument(help="1 is usual, and 10 urgent.")]) -> None:
    """Change the priority of a queued job."""
    with connect() as client:
        say(client.set_priority(stored_id(client, job_id), weight))


@app.command()
def assign(
    job_id: JobId,
    robot: Annotated[str | None, typer.Argument(metavar="[ROBOT]")] = None,
    any_robot: Annotated[bool, typer.Option("--any", help="Let any robot do it again.")] = False,
) -> None:
    """Name the one robot that may do a queued job."""
    if bool(robot) == any_robot:
        raise InputError("name either a robot, or --any")
    with connect() as client:
        say(client.set_robot(stored_id(client, job_id), robot))


@app.command()
def close_lane(source: Place, target: Place) -> None:
    """Close the lane between two places, both ways."""
    with connect() as client:
        say(client.set_lane(source, target, True))


@app.command()
def open_lane(source: Place, target: Place) -> None:
    """Reopen a closed lane."""
    with connect() as client:
        say(client.set_lane(source, target, False))


@app.command()
def close_door(name: Annotated[str, typer.Argument(metavar="NAME")]) -> None:
    """Keep robots from passing through a door."""
    with connect() as client:
        say(client.set_passage("door", name, True))


@app.command()
def open_door(name: Annotated[str, typer.Argument(metavar="NAME")]) -> None:
    """Let robots use a closed door again."""
    with connect() as client:
        say(client.set_passage("door", name, False))


@app.command()
def close_lift(name: Annotated[str, typer.Argument(metavar="NAME")]) -> None:
    """Keep robots from riding in a lift. One that is in it gets out."""
    with connect() as client:
        say(client.set_passage("lift", name, True))


@app.command()
def open_lift(name: Annotated[str, typer.Argument(metavar="NAME")]) -> None:
    """Let robots use a closed lift again."""
    with connect() as client:
        say(client.set_passage("lift", name, False))


@app.command()
def take_back(
    robot: RobotName, fail: Annotated[bool, typer.Option("--fail", help="Fail the jobs instead.")] = False
) -> None:
    """Put the jobs of a lost, stuck or paused robot back in the queue, to be made again from the start."""
    with connect() as client:
        say(client.take_back(robot, fail))


@app.command()
def clear(
    robot: RobotName, job_id: Annotated[str, typer.Argument(metavar="[ID]", help="Only this job's.")] = ""
) -> None:
    """Say that you have taken out what cancelled or failed jobs left on a robot. That frees their slots."""
    with connect() as client:
        require_robot(client, robot)
        say(client.clear_leftovers(robot, job_id and stored_id(client, job_id)))


@app.command()
def decide(job_id: JobId, decision: Decision) -> None:
    """Settle a step that was cut short: do it again, count it as done, or fail the job."""
    with connect() as client:
        job_id = stored_id(client, job_id)
        say(client.decide(holder_of(client, job_id), job_id, decision.value))


@app.command()
def confirm(job_id: JobId, by: By = "") -> None:
    """Say that a job's item has been loaded or taken, and with it the others of the same visit."""
    with connect() as client:
        job_id = stored_id(client, job_id)
        say(client.confirm(holder_of(client, job_id), job_id, _person(by)))


@app.command("open")
def open_compartment(
    job_id: JobId,
    robot: Annotated[str, typer.Option(help="The robot, for what the job has left on it.", show_default=False)] = "",
    by: By = "",
) -> None:
    """Unlock the compartment that a job is in, for a few seconds."""
    with connect() as client:
        job_id = stored_id(client, job_id)
        if not robot:
            jobs = client.list_jobs(JobFilter(ids=(job_id,))).jobs
            robot = (jobs and jobs[0].robot) or holder_of(client, job_id)
        require_robot(client, robot)
        say(client.open_compartment(robot, job_id, _person(by)))


def _person(name: str) -> Person:
    with contextlib.suppress(KeyError, OSError):  # a container's user may have no name
        name = name or getpass.getuser()
    return Person(name)
