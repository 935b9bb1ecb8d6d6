"""The tokens file: who may use the page, and in which role. It holds digests, never the tokens."""

import contextlib
import fcntl
import hashlib
import json
import os
import re
import secrets
import shutil
import stat
import tempfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta, timezone
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AwareDatetime, Field, ValidationError, model_validator

from mws_core.errors import InputError, from_validation, shown, suggestion
from mws_core.fields import Model, Name

Role = Literal["customer", "staff", "operator"]

_UNITS = {"h": timedelta(hours=1), "d": timedelta(days=1), "w": timedelta(weeks=1)}


class Applicant(Model):
    """Someone who is to have a token.

    Attributes:
        name: It owns their orders, so a new token for the same name keeps them.
        role: A customer sees only their own orders. Staff see all, and load, cook, clear and confirm. An operator also
            controls the fleet.
        expires: When the token stops working; None for never.
        place: The one place that a customer may order to, or at which staff may confirm; None for any.
    """

    name: Name
    role: Role
    expires: AwareDatetime | None = None
    place: Name | None = None

    @model_validator(mode="after")
    def _may_be_tied(self) -> "Applicant":
        if self.place and self.role == "operator":
            raise ValueError("an operator controls the whole fleet, so their token cannot be tied to a `place`")
        return self

    @staticmethod
    def checked(name: str, role: Role, expires: datetime | None, place: str | None = None) -> "Applicant":
        """An Applicant with these fields. Raises InputError, in place of pydantic's error, if one is not valid."""
        try:
            return Applicant(name=name, role=role, expires=expires, place=place)
        except ValidationError as error:
            raise from_validation(error, "token") from None


class Holder(Applicant):
    """Someone with a token, as the file stores them. `sha256` is the token's digest, in hexadecimal."""

    sha256: Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]

    @property
    def has_expired(self) -> bool:
        """Whether the token has stopped working, by this computer's clock."""
        return self.expires is not None and self.expires <= datetime.now(timezone.utc)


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
    """Everybody in the tokens file at `path`, those with expired tokens too. Raises InputError."""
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


def parse_expiry(text: str) -> datetime:
    """The moment that `text` means: a span from now such as `90d`, a date and time, or the end of a date.

    The time zone is this computer's, unless the text has its own. Raises InputError if it is unclear or has passed.
    """
    now = datetime.now().astimezone().replace(microsecond=0)
    text = text.strip()
    try:
        if span := re.fullmatch(r"(\d+) *(h|d|w)(?:ours?|ays?|eeks?)?", text.lower()):
            expires = now + int(span[1]) * _UNITS[span[2]]
        elif day := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[ T]00:00(?::00)?)?", text):
            expires = datetime.combine(date(*map(int, day.groups())), time(23, 59, 59)).astimezone()
        elif re.match(r"\d{4}-\d\d-\d\d[ T]", text):
            expires = datetime.fromisoformat(text.replace("Z", "+00:00")).astimezone()
        else:
            raise ValueError(text)
    except (ValueError, OverflowError):
        forms = "a date with the year first, such as 2031-12-31, or a span such as 12h, 90d or 4w"
        raise InputError(f"the expiry {shown(text)} is unclear; write {forms}") from None
    if expires <= now:
        raise InputError(f"the expiry {shown(text)} has passed")
    return expires


def add_token(path: Path, name: str, role: Role, expires: datetime | None = None, place: str | None = None) -> str:
    """Store a new token and return it. It cannot be read back later. Raises InputError if `name` has a valid one.

    `path` is the tokens file, which is made if need be. The other arguments are the fields of an `Applicant`.
    """
    issued = add_tokens(path, [Applicant.checked(name, role, expires, place)])
    if not issued:
        raise InputError(f'"{name}" already has a token in {path}; remove it first to replace it')
    _, token = issued[0]
    return token


def add_tokens(path: Path, applicants: Iterable[Applicant], replace: bool = False) -> list[tuple[Applicant, str]]:
    """Store new tokens in one write, and return each with its applicant. Raises InputError.

    Args:
        path: The tokens file, which is made if need be.
        applicants: Who is to have one.
        replace: Whether those who have a valid token get a new one in its place. Otherwise they are skipped.
    """
    issued = []
    with _editing(path) as holders:
        for applicant in applicants:
            if replace or applicant.name not in holders or holders[applicant.name].has_expired:
                token = f"mws_{secrets.token_urlsafe(24)}"
                holders[applicant.name] = Holder(**applicant.model_dump(), sha256=_digest(token))
                issued.append((applicant, token))
    return issued


def remove_token(path: Path, name: str) -> None:
    """Remove the token of `name` from the file at `path`. Raises InputError if there is none."""
    with _editing(path) as holders:
        if not holders.pop(name, None):
            raise InputError(f'"{name}" has no token in {path}{suggestion(name, holders)}')


class TokenFile:
    """The tokens file at `path`, read again whenever it changes, so that tokens come and go without a restart.

    Raises InputError if it cannot be read.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._stamp: tuple[int, int, int] | None = None
        self._by_digest: dict[str, Holder] = {}
        self._refresh()

    def holder_of(self, token: str) -> Holder | None:
        """Who holds this `token`; None if nobody does, or it has expired.

        Raises InputError while the file is unreadable, as an old copy might admit someone who was removed.
        """
        self._refresh()
        holder = self._by_digest.get(_digest(token))
        return None if holder is None or holder.has_expired else holder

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
    """Lock the file and give its holders by name. Changes to them are written if the block ends without an error."""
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
                # What is None is left out, as an mws that knows no expiries or places refuses a file with those keys.
                contents = _Contents(version=1, tokens=tuple(holders.values()))
                file.write(contents.model_dump_json(indent=2, exclude_none=True) + "\n")
                file.flush()
                os.fsync(file.fileno())
            _inherit_access(draft, path)
            draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write the tokens file {path}: {error.strerror}") from None


def _inherit_access(draft: Path, path: Path) -> None:
    """Let whoever could read the file at `path` read the `draft` that replaces it. Raises InputError or OSError.

    A first file is private. Made with sudo, it is given to the owner of its folder, who runs the fleet.
    """
    if not path.exists():
        draft.chmod(0o600)
        if os.geteuid() == 0:
            folder = path.parent.stat()
            os.chown(draft, folder.st_uid, folder.st_gid)
        return
    old = path.stat()
    try:
        os.chown(draft, old.st_uid, old.st_gid)
    except PermissionError:
        if not old.st_mode & stat.S_IROTH:
            cause = "has another owner or group, who would be locked out; change it as its owner, or with sudo"
            raise InputError(f"the tokens file {path} {cause}") from None
    shutil.copystat(path, draft)  # the mode, and any access control list
    os.utime(draft)  # a running node knows the change by this time
