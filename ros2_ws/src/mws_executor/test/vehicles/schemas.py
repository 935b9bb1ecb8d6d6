"""The official schemas of VDA 5050 2.1.0, from the copy in vda5050-sdk."""

import functools
import json
from importlib.resources import files

import jsonschema
import pytest


@functools.cache
def _validator(name):
    package = pytest.importorskip("vda5050", reason="needs the schemas in vda5050-sdk")
    schema = json.loads((files(package) / "validation" / "schemas" / f"{name}.json").read_text())
    return jsonschema.Draft202012Validator(schema, format_checker=jsonschema.FormatChecker())


def checked(topic, payload):
    """The message, which must fit the schema of its topic."""
    message = json.loads(payload)
    _validator(topic.rpartition("/")[2]).validate(message)
    return message
