"""The case that a command line describes. `analyze` and `import` take the same options."""

import math
from dataclasses import dataclass, replace

from analysis import readers
from analysis.core.edits import AlignmentChoice, Edits, Formula, Limit, Span
from analysis.core.errors import InputError
from analysis.core.measures import MEASURES
from analysis.core.recording import Recording
from analysis.core.roles import Role
from analysis.core.source import SENSOR
from analysis.core.subject_details import subject_from
from analysis.formulas.definitions import measures_with, parse_formula, with_formulas
from analysis.limits.rules import USUAL, overlaid, parse_limit
from analysis.pressure.from_reference import parse_rule
from analysis.pressure.methods import check_method
from analysis.readers.options import ChannelSetting, ReadOptions
from analysis.table.streams import REFERENCE
from commands.options import CaseOptions
from commands.reading import check_roles_matched, read_options, records_of

# The regression needs a trained model, which is chosen on the Pulse page.
CO_METHODS = ("auto", "liljestrand_zander", "systolic_area")
_AS_CUFF = {Role.SBP: Role.CUFF_SBP, Role.DBP: Role.CUFF_DBP, Role.MAP: Role.CUFF_MAP}


@dataclass(frozen=True, eq=False)
class Source:
    """One record, read."""

    record: readers.Record
    clock: str
    options: ReadOptions
    recording: Recording


class CaseRequest(CaseOptions):
    """The options as they were typed, and what they come to."""

    def edits(
        self, limits: tuple[Limit, ...] | None = None, formulas: tuple[Formula, ...] = ()
    ) -> Edits:
        """`limits` and `formulas` are a workspace's own, which the options are laid over."""
        formulas = with_formulas(formulas, [parse_formula(each) for each in self.formula or []])
        if self.limit:
            given = [parse_limit(each, measures_with(formulas)) for each in self.limit]
            limits = overlaid(USUAL if limits is None else limits, given)
        alignments: tuple[AlignmentChoice, ...] = ()
        if self.offset is not None:
            if not (self.reference and math.isfinite(self.offset)):
                raise InputError("--offset takes a number of seconds, and needs a --reference.")
            alignments = (AlignmentChoice(REFERENCE, "manual", self.offset),)
        if self.co_method not in (None, *CO_METHODS):
            raise InputError(
                f"‘{self.co_method}’ is not a value of --co-method. Choose {', '.join(CO_METHODS)}."
            )
        low, high = MEASURES["rap_mmhg"].plausible
        if self.rap is not None and not low <= self.rap <= high:
            raise InputError(f"--rap must be from {low:g} to {high:g} mmHg.")
        if self.points is not None:
            parse_rule(self.points)
        pairs = (pair.partition("=") for pair in (self.subject or "").split(",") if pair.strip())
        return Edits(
            subject=subject_from({key.strip().lower(): value.strip() for key, _, value in pairs}),
            alignments=alignments,
            bp_method=check_method(self.bp_method),
            point_rule=self.points or "",
            causal=self.causal,
            co_method=self.co_method or "auto",
            rap_mmhg=self.rap,
            limits=limits,
            formulas=formulas,
            baseline=_span(self.baseline) if self.baseline else None,
        )

    def sources(self) -> list[Source]:
        options = read_options(self)
        flagged = {"--cuff": self.cuff, "--co": self.co, "--events": self.events}
        files = [path for path in self.files if path not in flagged.values()]
        sources = [
            _source(record, clock, options)
            for clock, paths in ((SENSOR, files), (REFERENCE, self.reference or []))
            for record in records_of(paths)
        ]
        for flag, path in flagged.items():
            for record in records_of([path] if path else []):
                sources.append(
                    _checked(flag, _source(record, SENSOR, replace(options, rate_hz=None)))
                )
        check_roles_matched(options, [source.recording for source in sources])
        roles = {channel.role for source in sources for channel in source.recording.channels}
        if self.points and roles.isdisjoint((Role.ABP, Role.SBP)):
            raise InputError("--points needs a measured pressure. Give one with --reference.")
        return sources


def _source(record: readers.Record, clock: str, options: ReadOptions) -> Source:
    return Source(record, clock, options, readers.read(record.path, options))


def _checked(flag: str, source: Source) -> Source:
    """Refuse a file that lacks what its flag promises."""
    if flag == "--cuff" and (trends := source.recording.series_of(*_AS_CUFF)):
        # Readings close together look like a trend, but the user has said what they are.
        settings = tuple(ChannelSetting(s.name, _AS_CUFF[s.role].value) for s in trends)
        options = replace(source.options, channels=source.options.channels + settings)
        source = _source(source.record, SENSOR, options)
    recording = source.recording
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
            f"‘{source.record.path.name}’ holds nothing for {flag}. Give it a header row, and "
            f"columns of {columns}."
        )
    return source


def _span(text: str) -> Span:
    try:
        start_s, end_s = map(float, text.split(":"))
    except ValueError:
        start_s = end_s = math.nan
    if not 0 <= start_s < end_s < math.inf:
        raise InputError(f"‘{text}’ is not a baseline. Give START:END in seconds, as in 0:300.")
    return start_s, end_s
