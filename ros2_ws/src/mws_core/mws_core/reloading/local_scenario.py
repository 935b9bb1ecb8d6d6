"""The scenario that one process runs on, across reloads and crashes.

A **launch** is one run of `mws up` or of a launch file, which starts its nodes again if they die. Each node keeps a
record of what its file held at the launch, and of the last edition. So:

- A node that is started again within a launch comes back as it was, whatever has become of the file.
- A node that is added to a launch begins with the newest record of that launch.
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
        at_launch: What this computer's file held at the launch.
        scenario: What the node is to run on.
        edition: The last edition that was taken; at first perhaps that of the file.
    """

    def __init__(
        self, path: Path, read: Callable[[], Scenario], state_dir: Path | None, launch: str, node: str | None
    ) -> None:
        # Two launches may share a state folder, with one file or with two, so no two nodes share a record.
        self._prefix = f"scenario-{hashlib.sha256(bytes(path.absolute())).hexdigest()[:8]}"
        self._file = state_dir / f"{self._prefix}-{node or 'job_queue'}.json" if state_dir else None
        self._launch = launch
        self._node = node
        record = self._record_to_start_with()
        is_same_launch = bool(record and launch and record.launch == launch)
        self.at_launch = _as_at_launch(record, read) if record and is_same_launch else read()
        self._own_edition = edition_of(self.at_launch)
        self.scenario = self.at_launch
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
        own_text = self.at_launch.model_dump_json(by_alias=True)
        record = _Record(launch=self._launch, own_digest=self._own_edition.digest, own_text=own_text, edition=edition)
        if self._file is None or _read_record(self._file) == record:
            return
        try:
            _replace(self._file, record.model_dump_json())
        except OSError as error:
            raise UnavailableError(f"{self._file} cannot be written: {error.strerror}") from None

    def _under(self, edition: Edition) -> Scenario:
        if edition.digest == self._own_edition.digest:
            return self.at_launch
        served = scenario_in(edition.text)
        if self._node is None:
            return self.at_launch.model_copy(update={key: value for key, value in served if key != "jobs"})
        return under_edition(self.at_launch, served, self._node)

    def _record_to_start_with(self) -> _Record | None:
        """Its own of this launch; else the newest of this launch; else its own of an earlier one."""
        if self._file is None:
            return None
        own = _read_record(self._file)
        if not self._launch or (own and own.launch == self._launch):
            return own
        try:
            files = sorted(self._file.parent.glob(f"{self._prefix}-*.json"), key=os.path.getmtime, reverse=True)
        except OSError:
            return own
        records = filter(None, map(_read_record, files))
        return next((record for record in records if record.launch == self._launch), own)


def _read_record(file: Path) -> _Record | None:
    try:
        return _Record.model_validate_json(file.read_bytes())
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
    """Write `file` whole or not at all, for its owner alone. Raises OSError."""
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
