"""What a workspace's new cases start with. Each takes a copy, so that its history tells all."""

from dataclasses import dataclass, replace
from pathlib import Path

import msgspec

from analysis.cohort.validation import Plan
from analysis.core import InputError
from analysis.core.edits import Formula, Limit
from analysis.protocol.laying import Protocol
from workspace.cases.case import FORMAT
from workspace.disk.atomic import write_atomic

FILE = "defaults.json"


@dataclass(frozen=True)
class Defaults:
    """Later versions must read this: add fields with defaults, rename none."""

    limits: tuple[Limit, ...] | None = None  # None: the usual ones
    format: int = FORMAT
    formulas: tuple[Formula, ...] = ()
    protocols: tuple[Protocol, ...] = ()  # laid down only when the user asks
    validations: tuple[Plan, ...] = ()


def read_defaults(root: Path) -> Defaults:
    try:
        defaults = msgspec.json.decode((root / FILE).read_bytes(), type=Defaults)
    except FileNotFoundError:
        return Defaults()
    except (OSError, msgspec.MsgspecError) as error:
        raise InputError(
            f"The workspace’s ‘{FILE}’ is damaged. Delete it, and set the defaults again."
        ) from error
    if defaults.format > FORMAT:
        raise InputError(f"‘{FILE}’ was saved by a newer hemoreview. Upgrade to use it.")
    return replace(defaults, format=FORMAT)


def write_defaults(root: Path, defaults: Defaults) -> None:
    write_atomic(root / FILE, msgspec.json.format(msgspec.json.encode(defaults)))
