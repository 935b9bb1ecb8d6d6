"""Writes the table of settings into the reference page: `python -m mws_bringup.settings_table docs/reference.md`."""

import sys
from pathlib import Path

from mws_bringup.arguments import SETTINGS
from mws_core.settings.fields import Setting, as_text
from mws_core.settings.nodes import NODE_SETTINGS

COMMAND = "./mws exec python -m mws_bringup.settings_table docs/reference.md"
_START = f"<!-- Generated from mws_core/settings/nodes.py by: {COMMAND} -->\n"
_END = "<!-- End of the generated table. -->\n"


def table() -> str:
    """A Markdown table with a row for each setting."""
    rows = ["| Setting | Nodes | Default | Allowed | Meaning |", "|---|---|---|---|---|"]
    rows += map(_row, SETTINGS.values())
    return "\n".join(rows) + "\n"


def with_current_table(page: str) -> str:
    """The text of the reference `page`, with the table between its two marks made anew."""
    before, rest = page.split(_START)
    _, after = rest.split(_END)
    return f"{before}{_START}\n{table()}\n{_END}{after}"


def _row(setting: Setting) -> str:
    nodes = [node for node, model in NODE_SETTINGS.items() if setting.name in model.declared()]
    meaning = setting.description
    if setting.launch_default:
        meaning += f" `mws up` and the launch files default to {setting.launch_default}."
    if setting.node_only:
        meaning += " It has no flag, and `fleet.launch.py` has no such argument."
    cells = f"`{setting.name}`", _listed(nodes), _default(setting, nodes), str(setting.limits or ""), meaning
    return f"| {' | '.join(cells)} |"


def _default(setting: Setting, nodes: list[str]) -> str:
    optional_for = [node for node in nodes if setting.name not in NODE_SETTINGS[node].required]
    if optional_for == nodes:
        return as_text(setting.default) or "empty"
    return f"required, except by {_listed(optional_for)}" if optional_for else "required"


def _listed(nodes: list[str]) -> str:
    if len(nodes) == len(NODE_SETTINGS):
        return "All"
    return ", ".join(f"`{node}`" for node in nodes) or "None"


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(with_current_table(path.read_text("utf-8")), "utf-8")
