"""Pauses, wide runs, irregular spells, frequent ectopy, and sudden runs."""

from collections.abc import Iterator

import numpy as np

from analysis.beats.types import Pattern
from analysis.core import Bools, Floats
from analysis.core.spans import inside
from analysis.core.trends import beat_durations_s, median, median_between, runs
from analysis.core.wording import duration, listing
from analysis.findings.finding import Evidence, Finding
from analysis.table.beat_table import BeatTable
from analysis.table.heart import heart_pauses
from analysis.table.witnesses import wide_runs

FREQUENT_PER_MIN, FREQUENT_FOR_S = 6.0, 30.0
LONGEST_SURE_PAUSE_S = 60.0
# The word, the rate that it is beyond, the fewest beats, and its ratio to the rate before.
RUNS = (("slow", 45.0, 4, 0.75), ("fast", 130.0, 8, 1.3))
BEFORE_S, LONG_S, FIBRILLATION_S = 60.0, 900.0, 180.0
WEIGHTS = {
    "pause": 70.0,
    "wide": 72.0,
    "irregular": 45.0,
    "slow": 55.0,
    "fast": 55.0,
    "ectopy": 22.0,
}


def find(case: Evidence) -> Iterator[Finding]:
    for pause in heart_pauses(case.table.streams, case.memo):
        if not case.table.included[np.searchsorted(case.table.time_s, pause.start_s)]:
            continue
        length_s, channels = pause.end_s - pause.start_s, [f"‘{c}’" for c in pause.channels]
        text = f"A pause of {f'{length_s:.1f} s' if length_s < 60 else duration(length_s)}"
        text += f" {case.moment(pause.start_s)}"
        text += ", to the end of the recording" if pause.to_the_end else ""
        text += f": no beat in {listing(channels)}"
        if length_s > LONGEST_SURE_PAUSE_S and len(channels) == 1:
            text += ". With one channel, a sensor that came off looks the same"
        weight = WEIGHTS["pause"] + 2.5 * min(length_s, 12)
        yield Finding("rhythm", f"{text}.", pause.start_s, pause.end_s, None, "pause", weight)
    yield from _wide(case)
    yield from _irregular(case.table)
    yield from _abrupt_runs(case)
    yield from _ectopy(case.table)


def _wide(case: Evidence) -> Iterator[Finding]:
    line = case.trends.line
    for run in wide_runs(case.table.streams):
        if inside(np.array([run.start_s]), case.trends.excluded)[0]:
            continue
        end_s = run.end_s + 60 / run.rate_bpm
        text = (
            f"A run of {run.beats} wide beats {case.moment(run.start_s)}: {run.rate_bpm:.0f} bpm "
            f"for {duration(end_s - run.start_s)}"
        )
        before = during = np.inf
        if line:
            edges_s = np.array([run.start_s - 10, run.start_s, run.start_s + 0.5, end_s + 0.5])
            before, _, during = line.seconds.means(edges_s)
        if np.isfinite(before + during):
            text += f"; MAP was {during:.0f} during it, and {before:.0f} before"
        weight = WEIGHTS["wide"] + min(end_s - run.start_s, 30) / 2
        yield Finding("rhythm", f"{text}.", run.start_s, end_s, None, "wide", weight, during)


def _longest(time_s: Floats, rows: Bools) -> tuple[float, float, int]:
    """The longest run's span, and how many runs there are."""
    first, last = runs(rows)
    longest = (time_s[last - 1] - time_s[first]).argmax()
    return float(time_s[first[longest]]), float(time_s[last[longest] - 1]), len(first)


def _irregular(table: BeatTable) -> Iterator[Finding]:
    judged = (table.heart.pattern != Pattern.UNKNOWN) & table.included
    irregular = table.heart.pattern[judged] == Pattern.IRREGULAR
    if irregular.any():
        lasts_s = beat_durations_s(table.time_s)[judged]
        start_s, end_s, spells = _longest(table.time_s[judged], irregular)
        rate = 60 / np.nanmean(table.heart.interval_s[judged][irregular])
        # From pulses alone, a short spell is as likely to be sinus arrhythmia or ectopy.
        long = end_s - start_s >= min(FIBRILLATION_S, 0.8 * table.duration_s)
        named = long or any(each.beats.from_ecg for each in table.streams)
        text = (
            f"The rhythm was irregular{', as in atrial fibrillation,' if named else ''} for "
            f"{duration(lasts_s[irregular].sum())} ({irregular.mean():.0%} "
            f"of beats{f', in {spells} spells' if spells > 1 else ''}), at about {rate:.0f} bpm."
        )
        weight = WEIGHTS["irregular"] + 30 * lasts_s[irregular].sum() / lasts_s.sum()
        own = weight if named else WEIGHTS["ectopy"]
        yield Finding("rhythm", text, start_s, end_s, None, "irregular", own)


def _ectopy(table: BeatTable) -> Iterator[Finding]:
    heart, time_s = table.heart, table.time_s
    ectopic = heart.ectopic & (heart.pattern == Pattern.ECTOPY) & table.included
    if ectopic.sum() < FREQUENT_PER_MIN:
        return
    total = np.append(0, np.cumsum(ectopic))
    first, last = np.searchsorted(time_s, [time_s - 30, time_s + 30])
    per_min = total[last] - total[first]
    frequent = per_min >= FREQUENT_PER_MIN
    if (total_s := beat_durations_s(time_s)[frequent].sum()) >= FREQUENT_FOR_S:
        text = (
            f"Frequent ectopy for {duration(total_s)}: up to {per_min.max()} ectopic beats a "
            f"minute, and {ectopic.sum():,} in all."
        )
        weight = WEIGHTS["ectopy"] + 25 * min(total_s / min(LONG_S, table.duration_s), 1)
        yield Finding("rhythm", text, *_longest(time_s, frequent)[:2], None, "ectopy", weight)


def _abrupt_runs(case: Evidence) -> Iterator[Finding]:
    table, time_s, heart = case.table, case.table.time_s, case.table.heart
    timed = np.flatnonzero(np.isfinite(heart.hr_bpm) & table.included)
    at_s, hr_bpm = time_s[timed], heart.hr_bpm[timed]
    for word, limit, fewest, ratio in RUNS:
        sign = 1 if ratio > 1 else -1
        beyond = (sign * hr_bpm > sign * limit) & (heart.pattern[timed] != Pattern.IRREGULAR)
        found = []
        for first, last in zip(*runs(beyond), strict=True):
            if last - first < fewest or at_s[last - 1] - at_s[first] > 3 * (last - first):
                continue
            rate = median(hr_bpm[first:last])
            before = median_between(at_s, hr_bpm, at_s[first] - BEFORE_S, at_s[first] - 1)
            just_before = median(hr_bpm[max(first - 3, 0) : first])
            at_once = median(hr_bpm[first : first + 3]) - just_before
            sudden = sign * at_once > abs(rate - before) / 2
            if sudden and sign * rate / before > sign * ratio:
                found.append((sign * rate, before, first, last))
        if found:
            rate, before, first, last = max(found)
            start_s, end_s = float(at_s[first] - 60 / hr_bpm[first]), float(at_s[last - 1])
            text = (
                f"The heart ran suddenly {word} {case.moment(start_s)}: {abs(rate):.0f} bpm for "
                f"{duration(end_s - start_s)}, from {before:.0f}"
                f"{f' (the {word}est of {len(found)} runs)' if len(found) > 1 else ''}."
            )
            yield Finding("rhythm", text, start_s, end_s, None, word, WEIGHTS[word])
