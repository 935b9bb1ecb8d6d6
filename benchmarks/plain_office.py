"""The bundled office with no traffic control, standby, batteries, slots or times on its steps."""

import yaml

from mws_bringup.nodes import OFFICE
from mws_core import Scenario

_RULES = {"traffic", "dispatch", "battery", "charger", "slots", "fresh_for", "not_before", "jobs", "version"}


def plain_office() -> Scenario:
    """Load the office without those rules, and without its own jobs."""
    return Scenario.model_validate(_without_rules(yaml.safe_load(OFFICE.read_text())))


def _without_rules(value: object) -> object:
    if isinstance(value, dict):
        return {key: _without_rules(part) for key, part in value.items() if key not in _RULES}
    return [_without_rules(part) for part in value] if isinstance(value, list) else value
