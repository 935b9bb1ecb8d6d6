"""Files of orders."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml
from pydantic import ValidationError

from mws_core.errors import InputError, from_validation
from mws_core.jobs import Job
from mws_core.orders import Order, check_document

if TYPE_CHECKING:
    from mws_core.scenario import Scenario


def load_orders(path: str | Path, scenario: "Scenario | None" = None) -> tuple[Order, ...]:
    """Read a file of orders, whole or not at all; with a `scenario`, check that its fleet can do them."""
    try:
        orders = tuple(_order(entry, Path(path).parent) for entry in yaml.safe_load(Path(path).read_bytes())["jobs"])
    except ValidationError as error:
        raise from_validation(error, str(path)) from None
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"{path}: {error}") from None
    if scenario:
        scenario.with_orders(orders)
    return orders


def _order(entry: dict[str, Any], folder: Path) -> Order:
    document, name = b"", None
    if entry.get("document"):
        document, name = (folder / entry["document"]).read_bytes(), Path(entry["document"]).name
        check_document(document)
    if "product" in entry:
        return Order(**entry | {"document": document, "document_name": name})
    return Order(job=Job(**entry | {"document": name}), document=document, document_name=name)
