"""How the nodes of a running fleet come to have one scenario."""

from dataclasses import dataclass

WHEN_AT_REST = "takes it as soon as it is at rest, between two steps"
"""The `detail` of a robot or a station that is only busy."""


@dataclass(frozen=True)
class Edition:
    """The scenario that the queue runs on, without its jobs: as the JSON `text`, and as a `digest` of that."""

    digest: str
    text: str


@dataclass(frozen=True)
class EditionStatus:
    """How far a `node` has followed the edition of this `digest`. `detail` says why it has not taken it, if so."""

    node: str
    digest: str
    detail: str = ""


@dataclass(frozen=True)
class Reloaded:
    """The answer of /mws/reload_scenario.

    Attributes:
        done: False while the file is being read. The other fields are then empty.
        digest: That of the edition that the queue now runs on.
        changes: A line for each kind of edit that was taken.
        warnings: What may have been meant otherwise in the file.
    """

    done: bool = False
    digest: str = ""
    changes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
