"""Who is logged in, and who has guessed too often. Kept in memory: a restart logs everyone out."""

import secrets
import threading
import time
from collections.abc import Callable

from cachetools import TTLCache

from analysis.errors import InputError
from workspace.accounts.users import Account, Accounts

IDLE_S = 2 * 3600
LONGEST_S = 12 * 3600
LOCKED_S = 15 * 60
# Failures allowed: for one name from one address, from one address, and for one name.
MOST_FAILURES = (5, 30, 50)
_MOST_KEPT = 100_000


class ThrottledError(InputError):
    pass


class Sessions:
    def __init__(self, accounts: Accounts, now: Callable[[], float] = time.time) -> None:
        self._accounts, self._now = accounts, now
        self._lock = threading.Lock()
        self._open: TTLCache[str, tuple[Account, float]] = TTLCache(_MOST_KEPT, IDLE_S, now)
        self._failures: TTLCache[tuple[str | None, str | None], int] = TTLCache(
            _MOST_KEPT, LOCKED_S, now
        )

    def log_in(self, name: str, password: str, address: str) -> str:
        """A new session's token."""
        keys = ((name, address), (None, address), (name, None))
        with self._lock:
            if any(
                self._failures.get(k, 0) >= most
                for k, most in zip(keys, MOST_FAILURES, strict=True)
            ):
                raise ThrottledError(
                    f"Too many tries. Wait {LOCKED_S // 60} minutes, then try again."
                )
            # Counted before it is checked, so that guesses sent all at once are counted too.
            for key in keys:
                self._failures[key] = self._failures.get(key, 0) + 1
        account = self._accounts.check(name, password)
        if account is None:
            raise InputError("That name or password is wrong.")
        token = secrets.token_urlsafe(32)
        with self._lock:
            self._failures.pop(keys[0], None)
            for key in keys[1:]:
                self._failures[key] = self._failures.get(key, 1) - 1
            self._open[token] = (account, self._now())
        return token

    def account(self, token: str) -> Account | None:
        """As it stands now. A new password, or removing the account, ends its sessions."""
        with self._lock:
            found = self._open.get(token)
            if found is None or self._now() - found[1] > LONGEST_S:
                return None
            self._open[token] = found  # it is no longer idle
        account = self._accounts.get(found[0].name)
        return account if account and account.password_hash == found[0].password_hash else None

    def log_out(self, token: str) -> None:
        with self._lock:
            self._open.pop(token, None)
