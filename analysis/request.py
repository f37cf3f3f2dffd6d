"""From a user's files and options to recordings and edits, for the commands and for Python."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import msgspec

from analysis import readers
from analysis.core import MEASURES, Edits, InputError, Recording, Role, Span
from analysis.core.edits import AlignmentChoice
from analysis.core.source import SENSOR
from analysis.core.subject_details import subject_from
from analysis.formulas.definitions import measures_with, parse_formula, with_formulas
from analysis.limits.rules import USUAL, overlaid, parse_limit
from analysis.pressure.from_reference import parse_rule
from analysis.pressure.methods import check_method
from analysis.readers.options import ChannelSetting, ReadOptions
from analysis.table.streams import REFERENCE

# The regression needs a trained model, which is chosen on the Pulse page.
CO_METHODS = ("auto", "liljestrand_zander", "systolic_area")
_AS_CUFF = {Role.SBP: Role.CUFF_SBP, Role.DBP: Role.CUFF_DBP, Role.MAP: Role.CUFF_MAP}


@dataclass(frozen=True, eq=False)
class ReadFile:
    """One record, and what was read from it."""

    record: readers.Record
    clock: str
    options: ReadOptions
    recording: Recording


def case_edits(
    usual: Edits,
    *,
    offset_s: float | None,
    baseline_s: Span | None,
    bp_method: str,
    limits: Sequence[str],
    formulas: Sequence[str],
    subject: Mapping[str, Any],
    points: str | None,
    causal: bool,
    co_method: str,
    rap_mmhg: float | None,
) -> Edits:
    """Check the options, and lay them over the limits and formulas in `usual`."""
    defined = with_formulas(usual.formulas, [parse_formula(each) for each in formulas])
    given = [parse_limit(each, measures_with(defined)) for each in limits]
    before = USUAL if usual.limits is None else usual.limits
    if offset_s is not None and not math.isfinite(offset_s):
        raise InputError("--offset takes a number of seconds.")
    if co_method not in CO_METHODS:
        raise InputError(
            f"‘{co_method}’ is not a value of --co-method. Choose {', '.join(CO_METHODS)}."
        )
    low, high = MEASURES["rap_mmhg"].plausible
    if rap_mmhg is not None and not low <= rap_mmhg <= high:
        raise InputError(f"--rap must be from {low:g} to {high:g} mmHg.")
    if points is not None:
        parse_rule(points)
    return Edits(
        subject=subject_from(subject),
        alignments=() if offset_s is None else (AlignmentChoice(REFERENCE, "manual", offset_s),),
        bp_method=check_method(bp_method),
        point_rule=points or "",
        causal=causal,
        co_method=co_method,
        rap_mmhg=rap_mmhg,
        limits=overlaid(before, given) if given else usual.limits,
        formulas=defined,
        baseline=baseline_s,
    )


def read_options(roles: Mapping[str, str], rate_hz: float | None, **words: Any) -> ReadOptions:
    """Check the answers to what files leave open. `words` are fields of ReadOptions."""
    for spec in roles.values():
        readers.parse_role(spec)
    for field, word in words.items():
        try:
            msgspec.convert({field: word}, ReadOptions)
        except msgspec.ValidationError:
            flag = "--" + field.replace("_", "-")
            raise InputError(f"‘{word}’ is not a value of {flag}. See --help for them.") from None
    channels = tuple(ChannelSetting(name, role) for name, role in roles.items())
    return ReadOptions(rate_hz=rate_hz, channels=channels, **words)


def read_case(
    sensor: Sequence[Path],
    reference: Sequence[Path],
    flagged: Mapping[str, Path | None],
    options: ReadOptions,
) -> list[ReadFile]:
    """Read a case's files. `flagged` holds those given as --cuff, --co and --events."""
    sensor = [path for path in sensor if path not in flagged.values()]
    files = [
        _read(record, clock, options)
        for clock, paths in ((SENSOR, sensor), (REFERENCE, reference))
        for record in records_of(paths)
    ]
    for flag, path in flagged.items():
        for record in records_of([path] if path else []):
            files.append(_checked(flag, _read(record, SENSOR, replace(options, rate_hz=None))))
    check_roles_matched(options, [each.recording for each in files])
    return files


def records_of(paths: Sequence[Path]) -> list[readers.Record]:
    for path in paths:
        if not path.exists():
            hint = (
                "A WFDB record is named by its .hea."
                if path.with_name(path.name + ".hea").exists()
                else "Check the name and the folder."
            )
            raise InputError(f"‘{path}’ does not exist. {hint}")
        if readers.is_case_zip(path):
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


def check_points(rule: str | None, recordings: Sequence[Recording]) -> None:
    roles = {channel.role for recording in recordings for channel in recording.channels}
    if rule and roles.isdisjoint((Role.ABP, Role.SBP)):
        raise InputError("--points needs a measured pressure. Give one with --reference.")


def _read(record: readers.Record, clock: str, options: ReadOptions) -> ReadFile:
    return ReadFile(record, clock, options, readers.read(record.path, options))


def _checked(flag: str, file: ReadFile) -> ReadFile:
    """Refuse a file that lacks what its flag promises."""
    if flag == "--cuff" and (trends := file.recording.series_of(*_AS_CUFF)):
        # Readings close together look like a trend, but the user has said what they are.
        settings = tuple(ChannelSetting(s.name, _AS_CUFF[s.role].value) for s in trends)
        options = replace(file.options, channels=file.options.channels + settings)
        file = _read(file.record, SENSOR, options)
    recording = file.recording
    found, columns = {
        "--cuff": (
            recording.series_of(Role.CUFF_SBP) and recording.series_of(Role.CUFF_DBP),
            "time, SBP and DBP",
        ),
        "--co": (recording.series_of(Role.CO), "time and CO"),
        "--events": (recording.events, "time and text"),
    }[flag]
    if not found:
        raise InputError(
            f"‘{file.record.path.name}’ holds nothing for {flag}. Give it a header row, and "
            f"columns of {columns}."
        )
    return file
