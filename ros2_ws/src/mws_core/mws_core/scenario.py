"""The scenario file: a planning problem and a fleet alike."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import yaml
from pydantic import Field, ValidationError

from mws_core.admission import check_job
from mws_core.errors import InputError, from_validation
from mws_core.fields import Model, Name
from mws_core.jobs import Job, Product
from mws_core.orders import Order
from mws_core.problem import Problem
from mws_core.robots import Robot
from mws_core.site import Site


class Scenario(Model):
    version: Literal[1] = 1
    site: Site
    robots: tuple[Robot, ...] = Field(min_length=1)
    jobs: tuple[Job, ...] = ()
    products: dict[Name, Product] = {}

    def problem(self) -> Problem:
        """The scenario's jobs for its robots, from their starts."""
        return Problem(self.site, self.robots, self.jobs)

    def orders(self) -> tuple[Order, ...]:
        """The scenario's own jobs, each with the document that it names. Raises InputError."""
        return tuple(Order(job=job) for job in self.jobs)

    def with_orders(self, orders: Iterable[Order]) -> "Scenario":
        """This scenario with `orders` after its own jobs. Raises InputError unless its fleet can do them all."""
        jobs = [order.to_job(self.products, f"order-{i}") for i, order in enumerate(orders, 1)]
        for job in jobs:
            check_job(job, self.site, self.robots)
        return self.model_copy(update={"jobs": (*self.jobs, *jobs)})


def load_scenario(path: str | Path) -> Scenario:
    """Read and check a scenario file. Raises InputError."""
    try:
        scenario = Scenario.model_validate(yaml.safe_load(Path(path).read_bytes()))
    except ValidationError as error:
        raise from_validation(error, str(path)) from None
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"{path}: {error}") from None
    for job in scenario.jobs:
        check_job(job, scenario.site, scenario.robots)
    return scenario
