"""The commands that place and cancel orders."""

from pathlib import Path
from typing import Annotated

import typer

from mws_cli.connection import connect, stored_id, zone_of
from mws_cli.terminal import print_table, say, warn
from mws_core import InputError, Order, load_orders
from mws_core.calendar.times_of_day import local_text
from mws_core.model.orders import MAX_DOCUMENT_BYTES, check_document, check_whole_document
from mws_core.protocol import OPEN_STATES, JobFilter, RecurringItem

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
    deliver_at: Annotated[
        str | None, typer.Option("--deliver-at", "--at", help="Such as 12:30 or 'tomorrow 9:00', in the site's zone.")
    ] = None,
    repeat: Annotated[str | None, typer.Option(help="Order it again and again: 'weekdays at 12:00'.")] = None,
    quantity: Annotated[int | None, typer.Option(help="How many. Each is a job of its own.")] = None,
    also: Annotated[
        list[str] | None, typer.Option("--with", metavar="PRODUCT", help="One more item, to arrive together.")
    ] = None,
    note: Annotated[str | None, typer.Option(help="Shown with the order.")] = None,
    recipient: Annotated[str | None, typer.Option(help="Whom it is for.")] = None,
    robot: Annotated[str | None, typer.Option(help="The one robot that may bring it.")] = None,
    owner: Annotated[str, typer.Option(help="The customer in whose name you order.", show_default=False)] = "",
) -> None:
    """Order a product, or everything in a YAML, JSON, CSV or Excel file. A file is accepted whole or not at all."""
    details = {
        "id": None if repeat else job_id,
        "release": release,
        "deadline": deadline,
        "priority": priority,
        "deliver_at": deliver_at,
        "quantity": quantity,
        "note": note,
        "recipient": recipient,
        "robot": robot,
    }
    given: dict[str, object] = {name: value for name, value in details.items() if value is not None}
    if to is not None:
        orders = _basket({"product": what, "deliver_to": to, **given}, also or [], document)
    elif not Path(what).exists():
        raise InputError(f'there is no file "{what}"; to order a product, say where: mws submit {what} --to PLACE')
    elif given or document or also:
        raise InputError("a file of orders holds its own ids, times, priorities, documents and other details")
    else:
        orders = list(load_orders(what, warn=warn))
    _require_whole_documents(orders)
    with connect() as client:
        if repeat:
            added = client.add_recurring(orders, repeat, owner, job_id or "", capped=False)
            say(f"{added.id} is ordered {added.repeat}, next for {local_text(added.next_utc, zone_of(client))}")
            return
        receipt = client.place(orders, owner, capped=False)
    repeated = set(receipt.repeated)
    for name in receipt.job_ids:
        say(f"{name} was ordered before, so nothing more is ordered" if name in repeated else f"accepted {name}")


@app.command()
def cancel(
    job_id: Annotated[str | None, typer.Argument(metavar="ID", help="The job to cancel.")] = None,
    more: Annotated[list[str] | None, typer.Argument(metavar="[ID]...", help="More jobs.")] = None,
    owner: Annotated[str | None, typer.Option(help="Instead of ids: every open job of this customer.")] = None,
    basket: Annotated[str | None, typer.Option(help="Instead of ids: the basket with this first job.")] = None,
) -> None:
    """Cancel jobs. A machine that works on one stops, and what was fetched for it stays on board."""
    if (job_id is not None) == bool(owner or basket):
        raise InputError("name the jobs to cancel, either by their ids, or with --owner or --basket")
    with connect() as client:
        if job_id is None:
            wanted = JobFilter(states=OPEN_STATES, owner=owner or "", basket=basket or "")
            ids = [status.job.id for status in client.all_jobs(wanted)]
        else:
            ids = [stored_id(client, name) for name in (job_id, *(more or ()))]
        results = client.cancel_many(ids)
    if not results:
        say("no open job matches")
    for result in results:
        if result.accepted:
            say(result.message)
    if refusals := [result.message for result in results if not result.accepted]:
        raise InputError("\n".join(refusals))


@app.command()
def recurring(
    owner: Annotated[str, typer.Option(help="Only those of this customer.", show_default=False)] = "",
    end: Annotated[str | None, typer.Option("--cancel", metavar="ID", help="End this recurring order.")] = None,
) -> None:
    """List the recurring orders, or end one. `mws submit --repeat` adds one."""
    with connect() as client:
        if end is not None:
            say(client.cancel_recurring(end, owner))
            return
        orders = client.list_recurring(owner)
        zone = zone_of(client)
    rows = [
        (order.id, order.repeat, local_text(order.next_utc, zone), order.owner, ", ".join(map(_item, order.items)))
        for order in orders
    ]
    print_table(("id", "when", f"next ({zone.key})", "owner", "what"), rows, "No recurring orders.")


def _item(item: RecurringItem) -> str:
    return f"{item.quantity} {item.product or 'job'} to {item.deliver_to}"


def _require_whole_documents(orders: list[Order]) -> None:
    for order in orders:
        if not order.document:
            continue
        try:
            check_whole_document(order.document)
        except InputError as error:
            name = order.job.document if order.job else None
            raise InputError(f"{name or order.document_name}: {error}", error.field) from None


def _basket(fields: dict[str, object], also: list[str], document: Path | None) -> list[Order]:
    """The order of `fields`, and one item of each product that comes with it."""
    from mws_core.files.sheets.ambiguous_times import time_warnings

    first = _product_order(fields | {"basket": "all"} if also else fields, document)
    for warning in time_warnings(fields, in_sheet=False):
        warn(f"warning: {warning}")
    others = [
        _product_order(fields | {"product": product, "quantity": 1, "basket": "all", "id": _id_beside(first, n)}, None)
        for n, product in enumerate(also, first.quantity + 1)
    ]
    return [first, *others]


def _id_beside(first: Order, number: int) -> str | None:
    return f"{first.id}-{number}" if first.id else None


def _product_order(fields: dict[str, object], document: Path | None) -> Order:
    from pydantic import ValidationError

    from mws_core.errors import from_validation

    try:
        if document:
            with document.open("rb") as file:
                content = file.read(MAX_DOCUMENT_BYTES + 1)
            check_document(content)  # an empty file would else count as no document
            fields |= {"document": content, "document_name": document.name}
        return Order.model_validate(fields)
    except OSError as error:
        raise InputError(f"{document}: {error.strerror}") from None
    except ValidationError as error:
        raise from_validation(error, "order") from None
