"""A change to the tokens file locks out nobody who could read it."""

import os
import stat

import pytest

from mws_core import InputError
from mws_web.auth.tokens import add_token, read_holders, remove_token

SERVICE = (4321, 4322)
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")


def access(path):
    status = path.stat()
    return status.st_uid, status.st_gid, stat.S_IMODE(status.st_mode)


@as_root
def test_a_change_with_sudo_keeps_the_owner_the_group_and_the_mode(tmp_path):
    path = tmp_path / "tokens"
    add_token(path, "desk", "operator")
    os.chown(path, *SERVICE)
    path.chmod(0o640)
    add_token(path, "guest", "customer")
    assert access(path) == (*SERVICE, 0o640)
    remove_token(path, "guest")
    assert access(path) == (*SERVICE, 0o640)


@as_root
def test_a_first_file_made_with_sudo_belongs_to_the_owner_of_its_folder(tmp_path):
    os.chown(tmp_path, *SERVICE)
    add_token(tmp_path / "tokens", "desk", "operator")
    assert access(tmp_path / "tokens") == (*SERVICE, 0o600)


def test_a_change_that_cannot_keep_the_owner_of_a_private_file_is_refused(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    path = tmp_path / "tokens"
    add_token(path, "desk", "operator")
    monkeypatch.setattr(os, "chown", refuse)
    with pytest.raises(InputError, match="would be locked out"):
        add_token(path, "guest", "customer")
    assert len(read_holders(path)) == 1
    path.chmod(0o644)
    add_token(path, "guest", "customer")
