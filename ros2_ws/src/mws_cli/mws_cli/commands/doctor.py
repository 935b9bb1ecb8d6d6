"""`mws doctor`."""

import typer

app = typer.Typer()


@app.command()
def doctor() -> None:
    """Say what this computer has and lacks (ROS, Nav2, Gazebo, GPIO), and how to get the rest."""
    from mws_cli.diagnosis import examine

    findings = examine()
    width = max(len(finding.subject) for finding in findings)
    for finding in findings:
        mark = typer.style("missing", fg="yellow") if finding.mend else typer.style("found  ", fg="green")
        typer.echo(f"{mark}  {finding.subject:{width}}  {finding.detail}")
        if finding.mend:
            typer.echo(f"{'':{width + 11}}{finding.mend}")
