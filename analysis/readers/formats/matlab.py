"""MATLAB files: vectors or a matrix with a time or a rate, and LabChart, BIOPAC and Homer."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from analysis.core import Event, InputError
from analysis.readers import limits
from analysis.readers.draft import Draft, Trace
from analysis.readers.formats import homer
from analysis.readers.formats.matlab_files import OBJECT, Variable, read_variables
from analysis.readers.naming.names import role_from_name
from analysis.readers.naming.words import plain, words
from analysis.readers.options import ReadOptions
from analysis.readers.tables.headings import EVENT, is_personal, is_time, seconds_per_unit
from analysis.readers.tables.meaning import table_draft
from analysis.readers.tables.table import Column, Table

_RATE = words(r"fs|sr|srate|sfreq|fsample|sampl\w* ?(?:rate|freq\w*)|^rate$|^freq\w*$|^hz$")
_LABELS = words(
    r"^(?:(?:chan(?:nel)?|ch|sig(?:nal)?|col(?:umn)?) ?)?(?:labels?|names|titles)$|^channels$"
)
_UNITS = words(r"^units?$")
_PLAIN_FIELD = words(r"^(?:v|y|x|val|values?|data|sig|signal|samples)$")
_AN_OBJECT = "an object, such as a table, which only MATLAB can read"
_DATENUM_OF_YEAR_1 = 367


def load(path: Path, options: ReadOptions) -> list[Draft]:
    variables = read_variables(path)
    if {"data", "datastart", "dataend", "samplerate", "titles"} <= variables.keys():
        return _labchart_blocks(path.name, variables)
    if homer.matches(variables):
        return [homer.draft(path.name, variables)]
    if variables.keys() == {"val"} and not options.rate_hz:
        raise InputError(
            f"‘{path.name}’ holds the samples of a WFDB record, which is read through its header, "
            f"‘{path.stem}.hea’. Add them together."
        )
    records = _records(variables)
    wanted = [records[i] for i in options.records_among(path.name, len(records))]
    others = tuple(record for record in records if record not in wanted)
    variables = {name: value for name, value in variables.items() if not name.startswith(others)}
    groups: dict[tuple[str, int, float | None], list[Column]] = {}
    for name, value in variables.items():
        if (
            isinstance(value, np.ndarray)
            and value.ndim <= 2
            and value.size > 1
            and not _RATE.search(plain(name))
        ):
            rate_hz = _rate_of(name, variables)
            columns = _columns(path.name, name, value, variables)
            groups.setdefault((name.rpartition(".")[0], max(value.shape), rate_hz), []).extend(
                columns
            )
    if not groups:
        held = f"{_AN_OBJECT}, and " if OBJECT in variables else ""
        raise InputError(
            f"‘{path.name}’ holds {held}no numeric vectors. Save the channels as plain arrays, "
            "with their times as ‘time’ or their rate as ‘fs’."
        )
    details = "\n".join(
        f"{name}: {np.ravel(value)[0]}" for name, value in variables.items() if np.size(value) == 1
    )
    drafts, left_out = [], []
    longest = max(length for _, length, _ in groups)
    for (parent, length, rate_hz), columns in sorted(groups.items(), key=lambda item: -item[0][1]):
        timed = any(is_time(column.title) for column in columns)
        shared = sum(key[0] == parent and key[2] == rate_hz for key in groups) > 1
        # One rate can't be that of vectors of several lengths, such as a list of R peaks.
        if not timed and length < longest and (shared or not rate_hz):
            left_out += [column.title for column in columns]
            continue
        columns += [
            Column(name.rpartition(".")[2], text=pa.array(value))
            for name, value in variables.items()
            if isinstance(value, list)
            and len(value) == length
            and timed
            and EVENT.search(plain(name))
        ]
        table = Table(path.name, tuple(columns), details)
        drafts.append(table_draft(table, replace(options, rate_hz=rate_hz or options.rate_hz)))
    if "isi" in variables and (first := np.ravel(variables.get("start_sample", 0))[0]):
        drafts = [_from_sample(path.name, draft, float(first)) for draft in drafts]
    if left_out:
        warning = f"Left out of ‘{path.name}’, with no times or rate: {', '.join(left_out[:12])}."
        drafts[0] = replace(drafts[0], warnings=(*drafts[0].warnings, warning))
    if OBJECT in variables:
        warning = f"‘{path.name}’ also holds {_AN_OBJECT}."
        drafts[0] = replace(drafts[0], warnings=(*drafts[0].warnings, warning))
    return drafts


def _records(variables: dict[str, Variable]) -> list[str]:
    """The numbered structs, as "data2.", if they name the same channels rather than one each."""
    channels: dict[str, set[str]] = {}
    for name, value in variables.items():
        if (found := re.fullmatch(r"(.*?\d\.)(.+)", name)) and np.size(value):
            labels = isinstance(value, list) and _LABELS.search(plain(name.rpartition(".")[2]))
            names = value if labels else [found[2]] if np.size(value) > 1 else []
            channels.setdefault(found[1], set()).update(filter(role_from_name, names))
    named = {record: names for record, names in channels.items() if names}
    repeated = sum(map(len, named.values())) > len(set().union(*named.values()))
    return list(named) if repeated else []


def _from_sample(file: str, draft: Draft, first: float) -> Draft:
    """AcqKnowledge exports a selection with the number of its first sample."""
    traces = [replace(t, start_s=first / t.rate_hz) if t.rate_hz else t for t in draft.traces]
    note = (
        f"‘{file}’ is a selection that begins {max(t.start_s for t in traces):g} s into its "
        "recording. Times in files beside it count from that recording’s start."
    )
    return replace(draft, traces=tuple(traces), warnings=(*draft.warnings, note))


def _siblings(name: str, variables: dict[str, Variable]) -> dict[str, Variable]:
    """The variables in the same struct, under their plain field names."""
    parent = name.rpartition(".")[0]
    return {
        plain(n.rpartition(".")[2]): v
        for n, v in variables.items()
        if n.rpartition(".")[0] == parent
    }


def _rate_of(name: str, variables: dict[str, Variable]) -> float | None:
    """From "fs_ecg" or "ecg_fs", else "fs" beside it, else in the structs around it."""
    siblings = _siblings(name, variables)
    scalars = {
        key: float(np.ravel(v)[0])
        for key, v in siblings.items()
        if isinstance(v, np.ndarray) and v.size == 1
    }
    own = plain(name.rpartition(".")[2])
    for wanted in (own, ""):
        for key, value in scalars.items():
            if _RATE.search(key) and _RATE.sub("", key.removesuffix(" hz")).strip() == wanted:
                return value
    if scalars.get("isi"):  # AcqKnowledge's interval between samples
        return 1 / (
            scalars["isi"] * (seconds_per_unit(str(siblings.get("isi units", ["ms"])[0])) or 1e-3)
        )
    return _rate_of(name.rpartition(".")[0], variables) if "." in name else None


def _columns(
    file: str, name: str, value: np.ndarray, variables: dict[str, Variable]
) -> list[Column]:
    rows = np.atleast_2d(value if value.shape[0] < value.shape[-1] else value.T)
    limits.check_channels(file, len(rows))
    siblings = _siblings(name, variables)

    def listed(pattern: re.Pattern[str]) -> list[str] | None:
        lists = (v for key, v in siblings.items() if isinstance(v, list) and pattern.search(key))
        return next((texts for texts in lists if len(texts) == len(rows)), None)

    parent, _, field = name.rpartition(".")
    title = parent.rpartition(".")[2] if parent and _PLAIN_FIELD.search(plain(field)) else field
    alone = not (is_time(title) or is_personal(title)) and (
        len(rows) > 1 or _PLAIN_FIELD.search(plain(field))
    )
    numbered = [title] if len(rows) == 1 else [f"{title} {i + 1}" for i in range(len(rows))]
    titles = (listed(_LABELS) if alone else None) or numbered
    units = (listed(_UNITS) if alone or (parent and role_from_name(title)) else None) or [""] * len(
        rows
    )
    return [Column(t, u, row.astype(float)) for t, u, row in zip(titles, units, rows, strict=True)]


def _labchart_blocks(file: str, variables: dict[str, Any]) -> list[Draft]:
    """One vector holds everything; `datastart` and `dataend` index it by channel and block."""
    data = variables["data"].ravel()
    starts, ends = variables["datastart"].astype(int), variables["dataend"].astype(int)
    limits.check_channels(file, len(starts))
    limits.check_samples(file, float(np.abs(ends - starts).sum()))
    comments = variables.get("com", np.empty((0, 5)))
    # A slow channel's first sample may precede the block by a fraction of its period.
    early = variables.get("firstsampleoffset", np.zeros(starts.shape))
    drafts = []
    for block in range(starts.shape[1]):
        traces = []
        for channel in np.flatnonzero(starts[:, block] > 0):
            values = data[starts[channel, block] - 1 : ends[channel, block]].astype(np.float32)
            values[np.isnan(values)] = np.nan  # LabChart's own are signalling ones
            if "scaleunits" in variables:
                values = (values + variables["scaleoffset"][channel, block]) * variables[
                    "scaleunits"
                ][channel, block]
            unit = int(variables["unittextmap"][channel, block]) if "unittext" in variables else 0
            rate_hz = float(variables["samplerate"][channel, block])
            traces.append(
                Trace(
                    variables["titles"][channel],
                    values,
                    variables["unittext"][unit - 1] if unit > 0 else "",
                    rate_hz,
                    0 - early[channel, block] / rate_hz,
                )
            )
        events = [
            Event(tick / variables["tickrate"].ravel()[block], variables["comtext"][int(text) - 1])
            for _, _, tick, _, text in comments[comments[:, 1] == block + 1]
        ]
        clock = None
        if "blocktimes" in variables:
            days = float(variables["blocktimes"].ravel()[block]) - _DATENUM_OF_YEAR_1
            clock = datetime.min + timedelta(milliseconds=round(days * 86_400_000))
        if traces:
            drafts.append(Draft(tuple(traces), tuple(events), clock))
    return drafts
