"""From the files and flags on the command line to recordings."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import msgspec

from analysis import readers
from analysis.core.errors import InputError
from analysis.core.recording import Recording
from analysis.readers.options import ReadOptions
from commands.options import Reading
from workspace.cases.drafts import is_case_zip


def read_options(typed: Reading) -> ReadOptions:
    channels = []
    for pair in typed.role or ():
        name, _, spec = pair.rpartition("=")
        if not name:
            raise InputError(f"‘--role {pair}’ names no channel. Write it as in --role Ch1=ecg.")
        readers.parse_role(spec)
        channels.append({"name": name, "role": spec})
    given: dict[str, Any] = {"rate_hz": typed.rate, "channels": channels}
    for field in ("date_order", "time_unit", "decimal", "record"):
        given[field] = word = getattr(typed, field)
        try:
            msgspec.convert({field: word}, ReadOptions)
        except msgspec.ValidationError:
            flag = "--" + field.replace("_", "-")
            raise InputError(f"‘{word}’ is not a value of {flag}. See --help for them.") from None
    return msgspec.convert(given, ReadOptions)


def records_of(paths: Sequence[Path]) -> list[readers.Record]:
    for path in paths:
        if not path.exists():
            hint = (
                "A WFDB record is named by its .hea."
                if path.with_name(path.name + ".hea").exists()
                else "Check the name and the folder."
            )
            raise InputError(f"‘{path}’ does not exist. {hint}")
        if is_case_zip(path):
            raise InputError(
                f"‘{path.name}’ is a whole case. Add it with `hemoreview import`, and get its "
                "results with `hemoreview export`."
            )
    return readers.find_records(paths)


def check_roles_matched(options: ReadOptions, recordings: Sequence[Recording]) -> None:
    """A mistyped name would otherwise leave the channel's role unchanged without a word."""
    channels = [channel for recording in recordings for channel in recording.channels]
    names = [channel.name for channel in channels]
    known = [(channel.name, channel.former_name) for channel in channels]
    known += [(name, "") for recording in recordings for name in recording.former_channels]
    for setting in options.channels:
        if not any(readers.answers_to(setting.name, *each) for each in known):
            files = ", ".join(f"‘{recording.name}’" for recording in recordings)
            raise InputError(
                f"There is no channel ‘{setting.name}’ in {files}. Give --role one of these: "
                f"{', '.join(names)}."
            )
