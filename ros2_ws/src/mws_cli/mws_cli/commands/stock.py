"""`mws stock`."""

from typing import TYPE_CHECKING, Annotated

import typer

from mws_cli.connection import connect, latest, require_robot
from mws_cli.terminal import say
from mws_core import InputError
from mws_core.errors import suggestion
from mws_core.protocol import NotFoundError, UnavailableError
from mws_core.text.quantities import parse_number

if TYPE_CHECKING:
    from mws_ros.client import FleetClient

app = typer.Typer()


@app.command()
def stock(
    robot: Annotated[str, typer.Argument(metavar="ROBOT")],
    name: Annotated[str, typer.Argument(metavar="STOCK", help="Such as cups.")],
    count: Annotated[str, typer.Argument(metavar="COUNT", help="What the robot really has, or `full`.")],
) -> None:
    """Correct the count of a robot's stock, or say that you have filled it. `mws status` shows the counts."""
    left = None if count.strip().lower() == "full" else _number(count)
    with connect() as client:
        require_robot(client, robot)
        say(client.set_stock(robot, name, _full(client, robot, name) if left is None else left))


def _number(text: str) -> float:
    try:
        return float(str(parse_number(text)))
    except ValueError:
        raise InputError(f'the count must be a number or `full`, not "{text}"') from None


def _full(client: "FleetClient", robot: str, name: str) -> float:
    from mws_ros.topics import FLEET

    fleet = latest(client, FLEET)
    if fleet is None:
        raise UnavailableError(f"the planner is silent, so what {robot} holds is not known; give a number")
    full = {held.name: held.full for status in fleet.robots if status.name == robot for held in status.stock}
    if name not in full:
        raise NotFoundError(f'{robot} has no stock "{name}"{suggestion(name, full)}')
    return full[name]
