import pytest

from analysis.errors import InputError
from workspace.accounts import sessions as module
from workspace.accounts.sessions import Sessions, ThrottledError
from workspace.accounts.users import Accounts

PASSWORD = "a long enough password"


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def accounts(tmp_path):
    made = Accounts(tmp_path)
    made.add("nurse", "editor", PASSWORD)
    return made


def test_a_session_ends_when_idle_and_in_any_case_after_a_shift(accounts):
    clock = Clock()
    sessions = Sessions(accounts, clock)
    idle, busy = (sessions.log_in("nurse", PASSWORD, "here") for _ in range(2))
    while clock.now < module.LONGEST_S:
        clock.now += module.IDLE_S / 2
        assert sessions.account(busy)
    assert sessions.account(idle) is None
    clock.now += 1
    assert sessions.account(busy) is None


def test_a_new_role_takes_hold_at_once_and_a_new_password_ends_the_session(accounts):
    sessions = Sessions(accounts)
    token = sessions.log_in("nurse", PASSWORD, "here")
    accounts.change("nurse", role="viewer")
    assert not sessions.account(token).may("editor")
    accounts.change("nurse", password=PASSWORD + "!")
    assert sessions.account(token) is None


def test_a_lock_out_spares_other_addresses_and_passes(accounts):
    clock = Clock()
    sessions = Sessions(accounts, clock)
    for _ in range(module.MOST_FAILURES[0]):
        with pytest.raises(InputError, match="wrong"):
            sessions.log_in("nurse", "guess", "there")
    with pytest.raises(ThrottledError):
        sessions.log_in("nurse", PASSWORD, "there")
    assert sessions.log_in("nurse", PASSWORD, "here")
    clock.now += module.LOCKED_S + 1
    assert sessions.log_in("nurse", PASSWORD, "there")


@pytest.mark.parametrize(
    ("name", "role", "password"),
    [
        ("../x", "viewer", PASSWORD),
        ("x", "owner", PASSWORD),
        ("x", "viewer", "short"),
        ("nurse", "admin", PASSWORD),
    ],
)
def test_a_bad_account_is_refused(accounts, name, role, password):
    with pytest.raises(InputError):
        accounts.add(name, role, password)
    assert [(each.name, each.role) for each in accounts.all()] == [("nurse", "editor")]


def test_a_damaged_account_lets_no_one_in_and_keeps_the_login_on(accounts, tmp_path):
    (tmp_path / "nurse.json").write_text("{")
    assert accounts.exist()
    assert accounts.check("nurse", "") is None
