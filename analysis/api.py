"""The public functions. Programs are written against these: add to them, never change them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from analysis import pipeline, readers
from analysis.core.edits import AlignmentChoice, Edits, Span
from analysis.core.errors import InputError
from analysis.core.recording import Recording
from analysis.limits.rules import USUAL, overlaid, parse_limit
from analysis.pipeline import outputs
from analysis.pressure.methods import check_method
from analysis.readers.options import ChannelSetting, ReadOptions
from analysis.table.streams import REFERENCE


@dataclass(frozen=True, eq=False)
class Analysis:
    """What `hemoreview analyze` writes as beats.csv, episodes.csv, summary.json and phases.csv."""

    beats: pd.DataFrame
    episodes: pd.DataFrame
    summary: dict[str, Any]
    phases: pd.DataFrame = field(default_factory=pd.DataFrame)


def read(
    *paths: str | PathLike[str],
    roles: dict[str, str] | None = None,
    rate_hz: float | None = None,
    record: int | str | None = None,
) -> Recording:
    """Read files that share one clock. The arguments are `--role`, `--rate` and `--record`."""
    if not paths:
        raise InputError("No file was given. Name at least one to read.")
    settings = tuple(ChannelSetting(name, role) for name, role in (roles or {}).items())
    options = ReadOptions(rate_hz=rate_hz, channels=settings, record=str(record or "") or None)
    records = readers.find_records([Path(path) for path in paths])
    return readers.combine([readers.read(each.path, options) for each in records])


def analyze(
    sensor: Recording,
    reference: Recording | None = None,
    *,
    offset_s: float | None = None,
    baseline_s: Span | None = None,
    bp_method: str = "auto",
    limits: Sequence[str] = (),
) -> Analysis:
    """Analyse a case. Cuff readings in either recording are its calibration points.

    Each of `limits` is written as for `--limit`.
    """
    by_hand = () if offset_s is None else (AlignmentChoice(REFERENCE, "manual", offset_s),)
    edits = Edits(alignments=by_hand, baseline=baseline_s, bp_method=check_method(bp_method))
    if limits:
        edits = replace(edits, limits=overlaid(USUAL, [parse_limit(each) for each in limits]))
    results = pipeline.run(sensor, {REFERENCE: reference} if reference else {}, edits)
    return Analysis(
        outputs.beat_rows(results),
        outputs.episode_rows(results),
        outputs.summary(results),
        results.phases.table(),
    )
