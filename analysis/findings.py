"""What a reviewer should see first, in plain sentences computed from the case."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from analysis.agreement.comparisons import reference_trend
from analysis.arrays import Bools, Floats
from analysis.beat_table import NO_BEATS
from analysis.beats.types import FAULT_LABELS
from analysis.flow.line import EFFECTS
from analysis.measures import MEASURES
from analysis.results import Results
from analysis.roles import Role
from analysis.state.quadrants import BASELINE, STATES
from analysis.trends import beat_durations_s, binned_medians, median_between, running_median, runs
from analysis.wording import count, duration

SMOOTHING_S = 10.0
SHORTEST_S = 15.0
# Column, limit, and whether it is a floor.
LIMITS = (
    ("map_mmhg", 65, True),
    ("sbp_mmhg", 160, False),
    ("hr_bpm", 45, True),
    ("hr_bpm", 110, False),
)
CHANGE_BIN_S = 10.0
CHANGE_WITHIN_S = 300.0
LEAST_CHANGE = {"map_mmhg": 8.0, "hr_bpm": 15.0}
NEARLY_ALL = 0.9
LEAST_DRIVER_PCT = 5.0
PAUSE_S = 3.0
SHORTEST_POOR_S = 1.0


@dataclass(frozen=True)
class Finding:
    """A sentence, and the span to look at."""

    kind: str  # "limit", "change", "state", "rhythm" or "signal"
    text: str
    start_s: float
    end_s: float


def find_findings(results: Results) -> tuple[Finding, ...]:
    if not len(results.time_s):
        found = tuple(results.day.findings())
        expected = results.sensor.recording.signals_of(Role.ECG, Role.PPG) or not (
            results.day.has_content and (found or results.sensor.recording.signals)
        )
        nothing = [Finding("signal", NO_BEATS, 0.0, results.duration_s)] if expected else []
        return (*nothing, *found, *_poor_signal(results))
    finders = (_limits, _pauses, _changes, _states, line_findings, _poor_signal)
    return (*results.day.findings(), *(each for finder in finders for each in finder(results)))


def _column(results: Results, name: str) -> tuple[Floats, str]:
    """A measure from its best source, and what to call it."""
    label = MEASURES[name].label
    if not name.endswith("_mmhg") or results.best_pressure is None:
        return results.column(name), label
    prefix = results.best_pressure_prefix
    origin = "Reference " if prefix else "" if results.best_pressure.measured else "Estimated "
    return results.column(prefix + name), origin + label


def _limits(results: Results) -> Iterator[Finding]:
    time_s = results.time_s
    lasts_s = beat_durations_s(time_s)
    for name, limit, floor in LIMITS:
        values, label = _column(results, name)
        smooth = results.memo(running_median, time_s, values, SMOOTHING_S)
        past: Bools = smooth < limit if floor else smooth > limit
        measure, side = MEASURES[name], "under" if floor else "over"
        total_s, known_s = lasts_s[past].sum(), lasts_s[np.isfinite(smooth)].sum()
        if total_s >= SHORTEST_S:
            worst = int(np.nanargmin(smooth) if floor else np.nanargmax(smooth))
            first, last = next(run for run in zip(*runs(past), strict=True) if run[1] > worst)
            yield Finding(
                "limit",
                f"{label} was {side} {limit} {measure.unit} for {duration(total_s)} "
                f"({100 * total_s / known_s:.0f}% of the time), at "
                f"{'lowest' if floor else 'highest'} {measure.format(smooth[worst])}.",
                float(time_s[first]),
                float(time_s[last - 1]),
            )


def _pauses(results: Results) -> Iterator[Finding]:
    beats = results.sensor.beats
    long = np.flatnonzero((beats.interval_s >= PAUSE_S) & (results.column("excluded") == ""))
    if len(long) and beats.from_ecg:
        worst = long[beats.interval_s[long].argmax()]
        end_s, length_s = float(beats.time_s[worst]), float(beats.interval_s[worst])
        text = f"{count(len(long), 'pause')} with no QRS found, the longest {length_s:.1f} s."
        yield Finding("rhythm", text, end_s - length_s, end_s)


def _changes(results: Results) -> Iterator[Finding]:
    bins = int(results.time_s[-1] // CHANGE_BIN_S) + 1
    reach = round(CHANGE_WITHIN_S / CHANGE_BIN_S)
    for name, least in LEAST_CHANGE.items():
        values, label = _column(results, name)
        levels = binned_medians(results.time_s, values, CHANGE_BIN_S, bins)
        padded = np.append(levels, np.full(reach, np.nan))
        steps = np.array([padded[lag : lag + bins] - levels for lag in range(1, reach + 1)])
        for sign, word in ((-1, "fall"), (1, "rise")):
            sizes = np.nan_to_num(sign * steps)
            if sizes.max() < least:
                continue
            # The quickest that is nearly as large, or noise would stretch a sudden change out.
            lag = int((sizes.max(axis=1) >= NEARLY_ALL * sizes.max()).argmax())
            first = int(sizes[lag].argmax())
            last, measure = first + lag + 1, MEASURES[name]
            start_s, end_s = float(first * CHANGE_BIN_S), float(last * CHANGE_BIN_S)
            text = (
                f"Largest {word} in {label[0].lower() + label[1:] if ' ' in label else label}: "
                f"{measure.format(levels[first])} to {measure.format(levels[last])} "
                f"{measure.unit} in {duration(end_s - start_s)}"
            )
            driver = _driver(results, start_s, end_s, sign) if name == "map_mmhg" else ""
            yield Finding("change", f"{text}{driver}.", start_s, end_s + CHANGE_BIN_S)


def _driver(results: Results, start_s: float, end_s: float, sign: int) -> str:
    """Whether flow or tone moved the pressure. Only a measured contour or a CO monitor can tell."""

    def ratio(values: Floats) -> float:
        before, after = (
            median_between(results.time_s, values, at_s, at_s + CHANGE_BIN_S)
            for at_s in (start_s, end_s)
        )
        return after / before if before > 0 and after > 0 else np.nan

    if not (results.best_pressure and results.best_pressure.measured):
        return ""
    co, svr = (ratio(results.column(name)) for name in ("co_l_min", "svr_dyn_s_cm5"))
    ratios = {"pulse contour": (co, svr)}
    if trend := reference_trend(results, "co_l_min"):
        monitored = ratio(trend[0])
        ratios = {"the CO monitor": (monitored, co * svr / monitored)} | ratios
    causes, amounts = set(), []
    for source, pair in ratios.items():
        co, svr = (100 * (each - 1) for each in pair)
        if np.isfinite(co + svr) and max(sign * co, sign * svr) >= LEAST_DRIVER_PCT:
            causes.add("flow" if sign * co > sign * svr else "vascular tone")
            amounts.append(f"by {source}: CO {co:+.0f}%, SVR {svr:+.0f}%".replace("-", "−"))
    if len(causes) > 1:
        return f", through flow or tone: the sources differ ({'; '.join(amounts)})"
    return f", mostly through {causes.pop()} ({amounts[0]})" if causes else ""


def _states(results: Results) -> Iterator[Finding]:
    episodes, found = results.episodes, results.classification
    if found is None:
        return
    who = "The classifier (trained on simulation)" if found.model.simulated else "The classifier"
    for state in STATES.values():
        lengths_s = np.where(episodes.state == state.name, episodes.duration_s, 0)
        if state.name != BASELINE and lengths_s.max(initial=0) >= SHORTEST_S:
            longest = lengths_s.argmax()
            text = f"{who} reads {state.label} for {duration(lengths_s.sum())}"
            text += f"{_against_measured(results, state.name)}."
            yield Finding(
                "state", text, float(episodes.start_s[longest]), float(episodes.end_s[longest])
            )


def _against_measured(results: Results, state: str) -> str:
    measured = results.table["measured_state"].to_numpy()
    both = (results.column("state") == state) & (measured != "")
    lasts_s = beat_durations_s(results.time_s)[both]
    if not lasts_s.sum():
        return ""
    shares = {name: lasts_s[measured[both] == name].sum() / lasts_s.sum() for name in STATES}
    words = f"; the measured state agrees for {shares[state]:.0%} of that"
    commonest = max(shares, key=shares.__getitem__)
    if commonest == state:
        return words
    return f"{words}, and is most often {STATES[commonest].label}"


def line_findings(results: Results) -> Iterator[Finding]:
    for kind, effect in EFFECTS.items():
        if faults := [fault for fault in results.line_faults if fault.kind == kind]:
            longest = max(faults, key=lambda fault: fault.end_s - fault.start_s)
            total_s = sum(fault.end_s - fault.start_s for fault in faults)
            text = f"The arterial line looks {kind} for {duration(total_s)}: {effect}."
            yield Finding("signal", text, longest.start_s, longest.end_s)


def _poor_signal(results: Results) -> Iterator[Finding]:
    spans = [s for s in results.poor_spans if s.end_s - s.start_s >= SHORTEST_POOR_S]
    for channel, group in groupby(sorted(spans, key=lambda s: s.channel), lambda s: s.channel):
        stretches = list(group)
        longest = max(stretches, key=lambda span: span.end_s - span.start_s)
        total_s = sum(span.end_s - span.start_s for span in stretches)
        text = f"Poor signal in ‘{channel}’ for {duration(total_s)}"
        if len(stretches) > 1:
            text += f" in {len(stretches)} stretches; the longest"
        yield Finding(
            "signal", f"{text}: {FAULT_LABELS[longest.fault]}.", longest.start_s, longest.end_s
        )
