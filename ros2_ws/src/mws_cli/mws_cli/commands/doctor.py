"""`mws doctor`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from mws_cli.diagnosis import Finding

app = typer.Typer()


@app.command()
def doctor(
    fleet: Annotated[bool, typer.Option("--fleet", help="Also test the links to a running fleet.")] = False,
    timeout: Annotated[float, typer.Option(min=0.1, max=600, help="Seconds to wait for each link or broker.")] = 5,
    vehicles: Annotated[
        Path | None, typer.Option(metavar="SCENARIO", help="Also say which VDA 5050 vehicles its brokers have heard.")
    ] = None,
) -> None:
    """Say what this computer has and lacks (ROS, DDS, Nav2, GPIO, plug-ins), and how to get the rest."""
    from mws_cli.diagnosis import examine

    _show(examine(), "found", "missing")
    if not (fleet or vehicles):
        typer.echo("\n`mws doctor --fleet` tests the links to a running fleet.")
        return
    links = _fleet_links(timeout) if fleet else []
    if vehicles:
        from mws_cli.vehicles import examine_vehicles
        from mws_core import load_scenario

        links += examine_vehicles(load_scenario(vehicles), timeout)
    typer.echo()
    _show(links, "works", "broken")
    if any(link.mend for link in links):
        raise typer.Exit(1)


def _fleet_links(timeout: float) -> list["Finding"]:
    from mws_cli.connection import connect

    with connect(needs_fleet=False) as client:
        from mws_cli.links import examine_links

        client.timeout = timeout
        return list(examine_links(client))


def _show(findings: Sequence["Finding"], good: str, bad: str) -> None:
    width = max(len(finding.subject) for finding in findings)
    for finding in findings:
        mark = typer.style(f"{bad:7}", fg="yellow") if finding.mend else typer.style(f"{good:7}", fg="green")
        typer.echo(f"{mark}  {finding.subject:{width}}  {finding.detail}")
        if finding.mend:
            typer.echo(f"{'':{width + 11}}{finding.mend}")
