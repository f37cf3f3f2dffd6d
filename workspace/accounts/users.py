"""Who may log in, and what each may do."""

import logging
import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import msgspec
from werkzeug.security import check_password_hash, generate_password_hash

from analysis.errors import InputError
from workspace.disk.atomic import PRIVATE_FOLDER, remove, write_atomic

ROLES = ("viewer", "editor", "admin")  # each may do all that those before it may
SHORTEST_PASSWORD = 10
_NAME = re.compile(r"[a-z0-9][a-z0-9._@-]{0,63}")
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Account:
    name: str
    role: str
    password_hash: str = ""
    format: int = 1

    def may(self, role: str) -> bool:
        return self.role in ROLES[ROLES.index(role) :]


class Accounts:
    """A file each, read on every request, so that a change takes hold at once."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def exist(self) -> bool:
        """A damaged file counts, as does a folder that can't be read: neither may end the login."""
        try:
            return any(path.suffix == ".json" for path in self._folder.iterdir())
        except FileNotFoundError:  # none was ever added, unless a link or a mount has gone
            return self._folder.is_symlink() or not self._folder.parent.is_dir()
        except OSError as error:
            log.error("The accounts can't be read (%s), so nobody can log in.", error.strerror)
            return True

    def all(self) -> list[Account]:
        found = (self.get(path.stem) for path in sorted(self._folder.glob("*.json")))
        return [account for account in found if account]

    def get(self, name: str) -> Account | None:
        if not _NAME.fullmatch(name):
            return None
        try:
            return msgspec.json.decode(self._path(name).read_bytes(), type=Account)
        except FileNotFoundError:
            return None
        except (OSError, msgspec.MsgspecError):
            log.warning("The account %s is damaged. Remove it and add it again.", name)
            return None

    def check(self, name: str, password: str) -> Account | None:
        """Takes as long for an unknown name as for a known one."""
        account = self.get(name)
        right = check_password_hash(account.password_hash if account else _decoy(), password)
        return account if right else None

    def add(self, name: str, role: str, password: str) -> None:
        if not _NAME.fullmatch(name):
            raise InputError(
                f"‘{name}’ can't be an account’s name. Use small letters, digits and . _ @ -"
            )
        data = msgspec.json.encode(Account(name, _checked(role), _hashed(password)))
        self._folder.mkdir(PRIVATE_FOLDER, exist_ok=True)
        try:
            write_atomic(self._path(name), data, exclusive=True)
        except FileExistsError:
            raise InputError(
                f"‘{name}’ has an account. Change it with `hemoreview user password` or `role`."
            ) from None

    def change(self, name: str, role: str | None = None, password: str | None = None) -> None:
        account = self.get(name)
        if account is None:
            raise _unknown(name)
        if role is not None:
            account = replace(account, role=_checked(role))
        if password is not None:
            account = replace(account, password_hash=_hashed(password))
        write_atomic(self._path(name), msgspec.json.encode(account))

    def remove(self, name: str) -> None:
        if not (_NAME.fullmatch(name) and self._path(name).exists()):
            raise _unknown(name)
        remove(self._path(name))

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}.json"


def _unknown(name: str) -> InputError:
    return InputError(f"‘{name}’ has no account. `hemoreview user list` shows those that do.")


def _checked(role: str) -> str:
    if role not in ROLES:
        raise InputError(f"‘{role}’ is not a role. Choose {', '.join(ROLES)}.")
    return role


def _hashed(password: str) -> str:
    if len(password) < SHORTEST_PASSWORD:
        raise InputError(
            f"That password is too short. Give one of {SHORTEST_PASSWORD} characters or more."
        )
    return generate_password_hash(password, "scrypt")


@cache
def _decoy() -> str:
    return generate_password_hash("", "scrypt")
