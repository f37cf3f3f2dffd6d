"""`hemoreview user`: accounts for a shared server."""

import getpass
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from analysis.errors import InputError
from commands import options as o

if TYPE_CHECKING:
    from workspace.accounts.users import Accounts

users = Typer(
    help="Manage accounts. With any, everyone must log in.",
    no_args_is_help=True,
    rich_markup_mode=None,
)
Name = Annotated[str, Argument(metavar="NAME")]
ROLE_HELP = "viewer, editor or admin."


def _accounts(workspace: Path | None) -> "Accounts":
    from workspace.accounts.users import Accounts
    from workspace.disk.folders import make_folders

    return Accounts(make_folders(o.workspace_folder(workspace)) / "accounts")


def _done(workspace: Path | None, what: str) -> None:
    from workspace.accounts.audit import AuditLog
    from workspace.cases.case import local_author

    AuditLog(o.workspace_folder(workspace) / "audit").record(
        local_author().name, "changed", detail=what
    )
    print(f"{what}.")


def _password() -> str:
    """Never an argument, which other users of the machine could see."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    password = getpass.getpass()
    if password != getpass.getpass("Again: "):
        raise InputError("The two passwords differ. Nothing was changed; try again.")
    return password


@users.command()
def add(
    name: Name,
    role: Annotated[str, Option(help=ROLE_HELP)] = "editor",
    workspace: o.WorkspaceFolder = None,
) -> None:
    """Add an account. The password is asked for, or read from a pipe."""
    _accounts(workspace).add(name.lower(), role, _password())
    _done(workspace, f"Added {name.lower()} as {role}")


@users.command("list")
def list_accounts(workspace: o.WorkspaceFolder = None) -> None:
    """List the accounts and their roles."""
    for account in _accounts(workspace).all():
        print(account.name, account.role)


@users.command()
def password(name: Name, workspace: o.WorkspaceFolder = None) -> None:
    """Set a new password, which ends the account's sessions."""
    _accounts(workspace).change(name.lower(), password=_password())
    _done(workspace, f"Changed the password of {name.lower()}")


@users.command()
def role(
    name: Name,
    role: Annotated[str, Argument(metavar="ROLE", help=ROLE_HELP)],
    workspace: o.WorkspaceFolder = None,
) -> None:
    """Change an account's role."""
    _accounts(workspace).change(name.lower(), role=role)
    _done(workspace, f"Made {name.lower()} {role}")


@users.command()
def remove(name: Name, workspace: o.WorkspaceFolder = None) -> None:
    """Remove an account. Its name stays on its edits."""
    _accounts(workspace).remove(name.lower())
    _done(workspace, f"Removed {name.lower()}")
