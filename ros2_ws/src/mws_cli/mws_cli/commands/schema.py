"""`mws schema`: the scenario's JSON Schema."""

import typer

app = typer.Typer()


@app.command()
def schema() -> None:
    """Print the JSON Schema of a scenario file, for an editor."""
    from mws_core.authoring.schema import scenario_schema

    typer.echo(scenario_schema(), nl=False)
