"""The tokens file: who may use the page, and in which role. It holds digests, never the tokens."""

import contextlib
import fcntl
import hashlib
import json
import os
import secrets
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, ValidationError, model_validator

from mws_core.errors import InputError, from_validation, suggestion
from mws_core.fields import Model, Name

Role = Literal["customer", "operator"]


class Holder(Model):
    """Someone with a token. The name owns their orders, so a new token for the same name keeps them."""

    name: Name
    role: Role
    sha256: Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]


class _Contents(Model):
    version: Literal[1]
    tokens: tuple[Holder, ...]

    @model_validator(mode="after")
    def _names_one_each(self) -> "_Contents":
        for field in ("name", "sha256"):
            if len({getattr(holder, field) for holder in self.tokens}) < len(self.tokens):
                raise ValueError(f"two tokens have the same `{field}`")
        return self


def read_holders(path: Path) -> tuple[Holder, ...]:
    """Raises InputError."""
    try:
        return _Contents.model_validate(json.loads(path.read_bytes())).tokens
    except OSError as error:
        raise InputError(f"cannot read the tokens file {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"the tokens file {path} is not UTF-8 text") from None
    except json.JSONDecodeError as error:
        raise InputError(f"the tokens file {path} is not JSON: {error}") from None
    except ValidationError as error:
        raise from_validation(error, f"the tokens file {path}", _Contents) from None


def add_token(path: Path, name: str, role: Role) -> str:
    """Store a new token for `name`, making the file if need be, and return it. Raises InputError."""
    token = f"mws_{secrets.token_urlsafe(24)}"
    try:
        holder = Holder(name=name, role=role, sha256=_digest(token))
    except ValidationError as error:
        raise from_validation(error, "token") from None
    with _editing(path) as holders:
        if holder.name in holders:
            raise InputError(f'"{name}" already has a token in {path}; remove it first to replace it')
        holders[holder.name] = holder
    return token


def remove_token(path: Path, name: str) -> None:
    """Raises InputError."""
    with _editing(path) as holders:
        if not holders.pop(name, None):
            raise InputError(f'"{name}" has no token in {path}{suggestion(name, holders)}')


class TokenFile:
    """Follows the file, so that tokens are added and removed without a restart."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._stamp: tuple[int, int, int] | None = None
        self._by_digest: dict[str, Holder] = {}
        self._refresh()

    def holder_of(self, token: str) -> Holder | None:
        """Raises InputError while the file is unreadable: an old copy might admit someone who was removed."""
        self._refresh()
        return self._by_digest.get(_digest(token))

    def _refresh(self) -> None:
        stamp = None
        with contextlib.suppress(OSError):  # reading it names the cause
            status = self._path.stat()
            stamp = status.st_ino, status.st_mtime_ns, status.st_size
        if stamp is None or stamp != self._stamp:
            self._by_digest = {holder.sha256: holder for holder in read_holders(self._path)}
            self._stamp = stamp


def _digest(token: str) -> str:
    # 192 random bits need neither a salt nor a slow hash.
    return hashlib.sha256(token.encode()).hexdigest()


@contextlib.contextmanager
def _editing(path: Path) -> Iterator[dict[str, Holder]]:
    path = path.resolve()
    try:
        with contextlib.ExitStack() as stack:
            # The lock is on the folder because the file itself is replaced, which keeps readers from half of it.
            folder = os.open(path.parent, os.O_RDONLY)
            stack.callback(os.close, folder)
            fcntl.flock(folder, fcntl.LOCK_EX)
            holders = {holder.name: holder for holder in (read_holders(path) if path.exists() else ())}
            yield holders
            draft = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=path.parent))) / "tokens"
            with draft.open("w", encoding="utf-8") as file:
                file.write(_Contents(version=1, tokens=tuple(holders.values())).model_dump_json(indent=2) + "\n")
                file.flush()
                os.fsync(file.fileno())
            draft.chmod(path.stat().st_mode if path.exists() else 0o600)
            draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write the tokens file {path}: {error.strerror}") from None
