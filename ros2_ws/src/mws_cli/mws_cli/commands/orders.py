"""`mws submit` and `mws cancel`."""

from pathlib import Path
from typing import Annotated

import typer

from mws_cli.connection import connect
from mws_cli.terminal import warn
from mws_core import InputError, Order, load_orders

app = typer.Typer()


@app.command()
def submit(
    what: Annotated[str, typer.Argument(metavar="FILE|PRODUCT", help="A file of orders, or a product with --to.")],
    to: Annotated[str | None, typer.Option(help="Where to deliver the product.")] = None,
    job_id: Annotated[str | None, typer.Option("--id", help="The job's id; repeating it orders nothing more.")] = None,
    document: Annotated[Path | None, typer.Option(help="A PDF to print.")] = None,
    release: Annotated[str | None, typer.Option(help="Start no sooner than this from now, such as 90 or 5min.")] = None,
    deadline: Annotated[str | None, typer.Option(help="Try to deliver within this time from now.")] = None,
    priority: Annotated[float | None, typer.Option(help="The weight of its lateness.")] = None,
) -> None:
    """Order a product, or everything in a YAML, JSON, CSV or Excel file. A file is accepted whole or not at all."""
    details = {"id": job_id, "release": release, "deadline": deadline, "priority": priority}
    given: dict[str, object] = {name: value for name, value in details.items() if value is not None}
    if to is not None:
        orders = [_product_order({"product": what, "deliver_to": to, **given}, document)]
    elif not Path(what).exists():
        raise InputError(f'there is no file "{what}"; to order a product, say where: mws submit {what} --to PLACE')
    elif given or document:
        raise InputError("a file of orders holds its own ids, times, priorities and documents")
    else:
        orders = list(load_orders(what, warn=warn))
    with connect() as client:
        for accepted in client.submit(orders):
            print(f"accepted {accepted}")


@app.command()
def cancel(job_id: Annotated[str, typer.Argument(metavar="ID", help="The job to cancel.")]) -> None:
    """Cancel a job. A machine that works on it stops, and what was fetched for it stays on board."""
    with connect() as client:
        print(client.cancel(job_id))


def _product_order(fields: dict[str, object], document: Path | None) -> Order:
    from pydantic import ValidationError

    from mws_core.errors import from_validation
    from mws_core.orders import MAX_DOCUMENT_BYTES, check_document

    try:
        if document:
            with document.open("rb") as file:
                content = file.read(MAX_DOCUMENT_BYTES + 1)
            check_document(content)
            fields |= {"document": content, "document_name": document.name}
        return Order.model_validate(fields)
    except OSError as error:
        raise InputError(f"{document}: {error.strerror}") from None
    except ValidationError as error:
        raise from_validation(error, "order") from None
