"""What CP-SAT has found for a problem, kept in a folder so that a benchmark that is run again need not wait for it."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path

from mws_core import Plan, Problem


def kept(folder: Path | None, name: str, problem: Problem, find: Callable[[Problem], Plan | None]) -> Plan | None:
    """The plan that `find` gives, or gave once under this `name` for the very same problem."""
    if folder is None:
        return find(problem)
    parts = (problem.site, *problem.robots, *problem.jobs)
    written = json.dumps([part.model_dump(mode="json", exclude_defaults=True) for part in parts])
    path = folder / f"{name}-{hashlib.sha256(written.encode()).hexdigest()[:16]}.json"
    if not path.is_file():
        plan = find(problem)
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(plan.to_json() if plan else "")
    text = path.read_text()
    return Plan.from_json(text) if text else None
