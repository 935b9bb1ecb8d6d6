"""The scenario that one process runs on, across reloads and crashes.

A **launch** is one run of `mws up` or of a launch file, which starts its nodes again if they die. Each computer keeps a
record of what its file held at the launch, and of the last edition. So:

- A node that is started again within a launch comes back as it was, whatever has become of the file.
- At a new launch the file counts. If it is unchanged, a node that follows goes on with the last edition, so that a
  robot which boots out of reach still knows the room that it stands in.

The record is only a copy of what the queue publishes. One that is missing or cannot be read is done without.
"""

import contextlib
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from mws_core.errors import InputError
from mws_core.protocol import UnavailableError
from mws_core.protocol.editions import Edition
from mws_core.reloading.editions import edition_of, scenario_in
from mws_core.reloading.following import under_edition
from mws_core.runtime.archive import flush_to_disk
from mws_core.scenario import Scenario

LAUNCH_VARIABLE = "MWS_LAUNCH_ID"
"""The environment variable that is the same for all nodes of one launch."""


class _Record(BaseModel):
    version: Literal[1] = 1
    launch: str
    own_digest: str
    own_text: str
    """With its jobs."""
    edition: Edition


class LocalScenario:
    """The scenario of one node. Making it raises InputError if the file is needed and is bad.

    Args:
        path: This computer's scenario file.
        read: Reads and checks that file.
        state_dir: Where the record is kept. With None there is none.
        launch: Names the launch. Empty for a node that was started by itself, for which each start is a new one.
        node: The node's name. None for the queue, which makes the editions that the others follow.

    Attributes:
        scenario: What the node is to run on.
        edition: The last edition that was taken; at first perhaps that of the file.
    """

    def __init__(
        self, path: Path, read: Callable[[], Scenario], state_dir: Path | None, launch: str, node: str | None
    ) -> None:
        # Two launches with different files may share a state folder.
        name = f"scenario-{hashlib.sha256(bytes(path.absolute())).hexdigest()[:8]}.json"
        self._file = state_dir / name if state_dir else None
        self._launch = launch
        self._node = node
        record = self._read_record()
        is_same_launch = bool(record and launch and record.launch == launch)
        self._own = _as_at_launch(record, read) if record and is_same_launch else read()
        self._own_edition = edition_of(self._own)
        self.scenario = self._own
        self.edition = self._own_edition
        if record and record.own_digest == self._own_edition.digest and (is_same_launch or node):
            with contextlib.suppress(InputError):  # it is refused again, aloud, when the queue is heard
                self.scenario = self._under(record.edition)
                self.edition = record.edition

    def follow(self, edition: Edition) -> None:
        """Take the queue's `edition`. Raises InputError if this node cannot, and then changes nothing."""
        if edition.digest != self.edition.digest:
            self.scenario = self._under(edition)
            self.edition = edition

    def keep(self, edition: Edition) -> None:
        """Record `edition` as the one to come back with. Raises UnavailableError if that cannot be written."""
        own_text = self._own.model_dump_json(by_alias=True)
        record = _Record(launch=self._launch, own_digest=self._own_edition.digest, own_text=own_text, edition=edition)
        stored = self._read_record()
        if self._file is None or stored == record:
            return
        try:
            _replace(self._file, record.model_dump_json())
        except OSError as error:
            raise UnavailableError(f"{self._file} cannot be written: {error.strerror}") from None

    def _under(self, edition: Edition) -> Scenario:
        if edition.digest == self._own_edition.digest:
            return self._own
        served = scenario_in(edition.text)
        if self._node is None:
            return self._own.model_copy(update={key: value for key, value in served if key != "jobs"})
        return under_edition(self._own, served, self._node)

    def _read_record(self) -> _Record | None:
        try:
            return _Record.model_validate_json(self._file.read_bytes()) if self._file else None
        except (OSError, ValidationError):
            return None


def _as_at_launch(record: _Record, read: Callable[[], Scenario]) -> Scenario:
    """The file's scenario if that is unchanged, as only the file leads to its jobs' documents; else the record's."""
    with contextlib.suppress(InputError):
        scenario = read()
        if edition_of(scenario).digest == record.own_digest:
            return scenario
    return scenario_in(record.own_text)


def _replace(file: Path, text: str) -> None:
    """Write `file` whole or not at all, for its owner alone, though other processes write it too. Raises OSError."""
    file.parent.mkdir(parents=True, exist_ok=True)
    descriptor, name = tempfile.mkstemp(prefix=".scenario-", dir=file.parent)
    os.close(descriptor)
    draft = Path(name)
    try:
        draft.write_text(text, "utf-8")
        flush_to_disk(draft)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
