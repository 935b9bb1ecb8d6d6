"""Orders that repeat. To a customer, other people's do not exist."""

from fastapi import APIRouter
from pydantic import BaseModel

from mws_core.fields import Name
from mws_core.protocol import RecurringOrder
from mws_web.refusals import documented
from mws_web.routes.bodies import RecurringBasket
from mws_web.routes.controls import Done
from mws_web.routes.dependencies import QUEUE, Calling, Ordering, Shared
from mws_web.routes.idempotency import Key, keyed_request
from mws_web.routes.ordering import basket_orders

router = APIRouter(tags=["recurring"], dependencies=[QUEUE])


class RecurringList(BaseModel):
    """Orders that repeat."""

    recurring: list[RecurringOrder]


@router.get("/recurring")
def list_recurring(services: Shared, caller: Calling) -> RecurringList:
    """The orders that repeat: all of them for staff, and their own for a customer."""
    return RecurringList(recurring=list(services.client.list_recurring(caller.only_orders_of)))


@router.post("/recurring", status_code=201, responses=documented(400, 409, 413, 422))
def add_recurring(
    services: Shared, caller: Calling, orderer: Ordering, body: RecurringBasket, idempotency_key: Key = None
) -> RecurringOrder:
    """Have a basket delivered at each of the times that `repeat` names, in the site's time zone."""
    orders = basket_orders(body, caller, services.scenario)
    with keyed_request(caller, idempotency_key) as request_id:
        return services.client.add_recurring(
            orders, body.repeat, caller.name, request_id=request_id, capped=orderer.capped, client=orderer.client
        )


@router.delete("/recurring/{id:path}", responses=documented(404, 422))
def cancel_recurring(services: Shared, caller: Calling, id: Name) -> Done:
    """Order it no more. Those of its jobs that no robot has begun are cancelled."""
    return Done(message=services.client.cancel_recurring(id, caller.may_change_orders_of))
