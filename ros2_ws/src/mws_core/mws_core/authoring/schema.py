"""The JSON Schema of a scenario file, for editors."""

import json
from typing import Any, Literal

from pydantic import Field
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from mws_core.calendar.hours import parse_hours
from mws_core.fields import Model, Name
from mws_core.files.job_list import ProductOrder, WholeJob
from mws_core.files.maps.options import MapSite
from mws_core.files.maps.transform import TransformOption
from mws_core.limits import MAX_JOBS, MAX_PRODUCTS, MAX_ROBOTS, MAX_STATIONS
from mws_core.model.dispatch_settings import DispatchSettings
from mws_core.model.jobs import Product
from mws_core.model.robots import Robot
from mws_core.model.site import Site
from mws_core.model.stations import Station
from mws_core.model.traffic_settings import TrafficSettings
from mws_core.scenario import Ordering
from mws_core.text.quantities import parse_duration, parse_offset


class WrittenSite(Site, TransformOption):
    """A site that is written in place."""


class _ScenarioFile(Model):
    """A site, its mobile workstations and their jobs: a planning problem and a fleet alike."""

    schema_file: str = Field("", alias="$schema")
    version: Literal[1] = 1
    site: WrittenSite | MapSite | str = Field(description="Written here, or the path of a site or map file.")
    robots: list[Robot] = Field(min_length=1, max_length=MAX_ROBOTS)
    stations: list[Station] | None = Field(None, max_length=MAX_STATIONS, description="Workstations that cannot move.")
    products: dict[Name, Product] | None = Field(None, max_length=MAX_PRODUCTS, description="Job templates, by name.")
    jobs: list[WholeJob | ProductOrder] | None = Field(None, max_length=MAX_JOBS, description="Submitted at the start.")
    ordering: Ordering | None = None
    dispatch: DispatchSettings | None = None
    traffic: TrafficSettings | None = None


class _AsWritten(GenerateJsonSchema):
    """Describes what people may write, which is more than what the models hold."""

    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        return super().str_schema(schema) | {"type": ["string", "number"]}

    def dict_schema(self, schema: core_schema.DictSchema) -> JsonSchemaValue:
        described = super().dict_schema(schema)
        described.pop("propertyNames", None)
        for values in described.pop("patternProperties", {}).values():
            described["additionalProperties"] = values
        return described

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> JsonSchemaValue:
        described = super().function_before_schema(schema)
        if schema["function"]["function"] in (parse_duration, parse_offset):
            return described | {"type": ["number", "string"], "pattern": r"^[0-9.][0-9.,: A-Za-z]*$"}
        if schema["function"]["function"] is parse_hours:
            return described | {"type": ["string", "array"]}
        return described

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def scenario_schema() -> str:
    """The schema as JSON text. It describes only shapes: `mws check` also checks names and ways."""
    schema = _ScenarioFile.model_json_schema(schema_generator=_AsWritten) | {"title": "mws scenario"}
    return json.dumps({"$schema": _AsWritten.schema_dialect} | schema, indent=1) + "\n"
