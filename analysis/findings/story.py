"""A case in three to five sentences: what happened, by clinical weight, and what to trust."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from analysis.beats.pulse.damping import DAMPED
from analysis.beats.types import FAULT_LABELS, Pattern
from analysis.core import MEASURES, Floats
from analysis.core.source import Form
from analysis.core.spans import inside, overlapping
from analysis.core.trends import runs
from analysis.core.wording import count, duration, listing, mid_sentence
from analysis.findings.collapse import COLLAPSE, DOUBTFUL
from analysis.findings.episodes import Episode, cause_of, episode_key
from analysis.findings.finding import ADULT_LIMITS, NOTABLE, Evidence, Finding
from analysis.findings.limits import topic_of
from analysis.limits.burden import SHORTEST_EPISODE_S, Burden
from analysis.series.coverage import NO_BEATS, coverage
from analysis.series.levels import LONGEST_BRIDGE_S, STEP_S, Levels

FEWEST, MOST = 3, 5
HYPOTENSION, QUIET = "map_mmhg-under", "quiet"
LEAST_QUIET_SHARE = 0.95  # of the case that must have been seen, to say "never" or "quiet"
SAME_EVENT_S = 30.0
MOSTLY_REGULAR = 0.95
LEAST_FAULTY_SHARE = 0.1


def tell(
    case: Evidence, findings: Sequence[Finding], episodes: Sequence[Episode]
) -> tuple[Finding, ...]:
    """Return the story's sentences. Where pressure is known, one is always on hypotension."""
    collapses = [each for each in findings if each.kind == COLLAPSE]
    weighty = _one_of_each([each for each in findings if not _in_collapse(case, each, collapses)])
    doubted = [each for each in weighty if each.kind == DOUBTFUL]
    if not len(case.table.time_s) and not case.day.has_pressure:
        return tuple(weighty[:MOST] or findings[:MOST]) or (_data_quality(case),)
    if case.table.duration_s < SHORTEST_EPISODE_S and not weighty:
        return (_whole(case, "quiet", _too_short(case)), _data_quality(case))
    notable = [each for each in weighty if each.weight >= NOTABLE or each.kind == "rhythm"]
    low = next((each for each in weighty if each.topic == HYPOTENSION), None)
    if low:
        pressure = [low, *_cause(case, low, episodes)]
    else:
        pressure = [] if collapses else [*(_never_low(case, weighty) if notable else _quiet(case))]
    limits = [each for each in (*notable, *pressure) if each.kind in ("limit", "cause")]
    weighty = [each for each in weighty if not any(_same_event(each, other) for other in limits)]
    others = [each for each in notable if each in weighty and each is not low]
    room = MOST - 1 - len(pressure)
    if doubted and doubted[0] not in others[:room]:  # a low reading is never passed over
        others.insert(room - 1, doubted[0])
    others = others[:room]
    ahead = sum(each.weight > (low.weight if low else 0) for each in others)
    told = [*others[:ahead], *pressure, *others[ahead:]]
    spare = [*(each for each in weighty if each not in told), *_background(case, told)]
    return (*told, *spare[: max(FEWEST - 1 - len(told), 0)], _data_quality(case))


def headline(story: Sequence[Finding]) -> list[Finding]:
    """Return at most three sentences: the first, then those on low pressure, then the rest."""
    told = [each for each in story if each.kind != "trust"] or list(story)
    first = sorted(
        told, key=lambda each: each is not told[0] and each.topic not in (HYPOTENSION, DOUBTFUL)
    )
    return [each for each in told if each in first[:FEWEST]]


def _one_of_each(findings: Sequence[Finding]) -> list[Finding]:
    """Return the weightiest finding of each topic."""
    counts, chosen = Counter(each.topic for each in findings), dict[str, Finding]()
    for each in sorted(findings, key=lambda each: -each.weight):
        if each.weight and each.topic not in chosen:
            more = counts[each.topic] - 1
            text = f"{each.text[:-1]} (and {more} more like it)." if more else each.text
            chosen[each.topic] = replace(each, text=text)
    return list(chosen.values())


def _in_collapse(case: Evidence, finding: Finding, collapses: Sequence[Finding]) -> bool:
    """Return whether a finding is part of a collapse, whose sentence already tells it."""
    spans = [(each.start_s - SAME_EVENT_S, each.end_s + SAME_EVENT_S) for each in collapses]
    first_s = finding.start_s if finding.kind == "change" else finding.moment_s
    if (
        finding.kind == COLLAPSE
        or not overlapping(np.array([first_s]), np.array([finding.moment_s]), spans)[0]
    ):
        return False
    if finding.kind == DOUBTFUL:
        return bool(
            inside(np.array([finding.moment_s]), [(c.start_s, c.end_s) for c in collapses])[0]
        )
    if finding.kind != "limit":
        return finding.topic not in ("irregular", "ectopy") and finding.kind in ("rhythm", "change")
    burden = next(each for each, *_ in case.limits.sides() if topic_of(each) == finding.topic)
    beyond = burden.sign * burden.levels.values > burden.sign * burden.limit
    return bool(STEP_S * (beyond & ~inside(burden.levels.time_s, spans)).sum() < SHORTEST_EPISODE_S)


def _same_event(change: Finding, stay: Finding) -> bool:
    """Return whether a change and an excursion beyond a limit are the same event."""
    if change.kind != "change" or change.end_s < stay.start_s or change.start_s > stay.end_s:
        return False
    same_way = change.topic.endswith("fall") == stay.topic.endswith("under")
    return same_way and ("mmhg" in change.topic) == ("mmhg" in stay.topic)


def _whole(case: Evidence, kind: str, text: str) -> Finding:
    return Finding(kind, text, 0.0, case.table.duration_s)


def _too_short(case: Evidence) -> str:
    return f"{duration(case.table.duration_s)} is too short to find an episode in."


def floor_of(case: Evidence) -> Burden | None:
    under = (each for each in case.limits.of("map_mmhg") if each.rule.side == "under")
    return max(under, key=lambda each: each.limit, default=None)


def _cause(case: Evidence, low: Finding, episodes: Sequence[Episode]) -> Iterator[Finding]:
    """Yield what drove the deepest hypotension or, if that is unknown, the longest."""
    floor = floor_of(case)
    if not (floor and floor.episodes):
        return
    stays = {
        "deepest": min(floor.episodes, key=lambda each: each.worst),
        "longest": max(floor.episodes, key=lambda each: each.time_s),
    }
    if min(each.worst for each in floor.excursions) < stays["deepest"].worst:
        del stays["deepest"]  # a brief dip went lower
    for which, stay in stays.items():
        episode = next(e for e in episodes if e.key == episode_key(low.topic, stay.start_s))
        if cause := cause_of(case, episode):
            name = f"{which} " if len(floor.excursions) > 1 else ""
            when = case.clock.span_label(stay.start_s, stay.end_s)
            text = f"The {name}hypotension ({when}) came {cause}."
            yield Finding("cause", text, stay.start_s, stay.end_s, stay.worst_s, low.topic)
            return


def _range(column: str, values: Floats) -> str:
    low, high = (MEASURES[column].format(float(end(values))) for end in (np.nanmin, np.nanmax))
    return f"at {low}" if low == high else f"between {low} and {high}"


def _unknown(case: Evidence, levels: Levels) -> str:
    """How much is not known, and when; nothing if that is too little to matter."""
    unknown_s = case.trends.end_s - levels.known_s
    if unknown_s <= (1 - LEAST_QUIET_SHARE) * case.trends.end_s:
        return ""
    first, last = runs(np.isnan(levels.values))
    longest = (last - first).argmax()
    when = case.clock.span_label(
        STEP_S * first[longest], min(STEP_S * last[longest], case.trends.end_s)
    )
    return f"{duration(unknown_s)} is unknown ({'longest ' if len(first) > 1 else ''}{when})"


def _never_low(case: Evidence, others: Sequence[Finding]) -> Iterator[Finding]:
    if floor := floor_of(case):
        name, within = floor.levels.label, _range("map_mmhg", floor.levels.values)
        lower = mid_sentence(name)
        text = f"{name} was never {floor.beyond}: it stayed {within}."
        if any(each.value < floor.limit for each in others):
            text = f"Over each 10 s, {lower} stayed {within}."
        if (unknown := _unknown(case, floor.levels)) or any(e.kind == DOUBTFUL for e in others):
            text = f"Where it is known, {lower} was {within}{unknown and '; '}{unknown}."
        yield _whole(case, "quiet", text)


def _quiet(case: Evidence) -> Iterator[Finding]:
    """Yield the sentence for a case with no notable finding, and how much of it is unknown."""
    seen = {
        name: each for name in ("map_mmhg", "hr_bpm") if (each := case.trends.levels_if_any(name))
    }
    if not seen:
        return
    stayed = listing(
        [f"{mid_sentence(each.label)} {_range(name, each.values)}" for name, each in seen.items()]
    )
    if unknown := _unknown(case, next(iter(seen.values()))):
        text = f"Nothing stands out where there is good data, with {stayed}; {unknown}."
        yield replace(_whole(case, "quiet", text), topic=QUIET)
        return
    opening = "A quiet case" if "map_mmhg" in seen else "Nothing stands out in the heart rate"
    if any(each.time_s for each in case.limits.found):
        ending = "no episode beyond a limit"
    else:
        ending = "no limit crossed" if case.limits.found else "no large change"
    yield replace(_whole(case, "quiet", f"{opening}, with {ending}: {stayed}."), topic=QUIET)


def _at_readings(case: Evidence) -> Iterator[Finding]:
    """Yield the range of measures that are read too seldom to time an episode."""
    ranges = [
        f"{mid_sentence(trend.label)} was {_range(column, trend.values)}"
        for column in ("sbp_mmhg", "map_mmhg", "hr_bpm")
        if (trend := case.trends.of(column)) and trend.step_s > LONGEST_BRIDGE_S
    ]
    if ranges:
        yield _whole(case, "quiet", f"At the readings, {listing(ranges)}.")


def _background(case: Evidence, told: Sequence[Finding]) -> Iterator[Finding]:
    """Yield sentences on rhythm and HR, to fill a short story."""
    yield from _at_readings(case)
    pattern = case.table.heart.pattern[case.table.included]
    pattern = pattern[pattern != Pattern.UNKNOWN]
    upset = any(each.kind in (COLLAPSE, "rhythm") for each in told)
    if len(pattern) and (pattern == Pattern.REGULAR).mean() >= MOSTLY_REGULAR and not upset:
        always = (pattern == Pattern.REGULAR).all()
        text = f"The rhythm was regular{'' if always else ' nearly throughout'}"
        if miscounted := case.table.sensor.beats.miscounted:
            text += f", but for {count(miscounted, 'missed or extra beat')}"
        yield _whole(case, "quiet", f"{text}.")
    said = any(each.topic.startswith("hr_bpm") or each.topic in (QUIET, COLLAPSE) for each in told)
    if (rate := case.trends.levels_if_any("hr_bpm")) and not said:
        within, unknown = _range("hr_bpm", rate.values), _unknown(case, rate)
        yield _whole(
            case, "quiet", f"{rate.label}, over each 10 s, was {within}{unknown and '; '}{unknown}."
        )


def _data_quality(case: Evidence) -> Finding:
    table, trend = case.table, case.trends.of("map_mmhg")
    if trend and (levels := case.trends.levels_if_any("map_mmhg")):
        source, covered = levels.source, coverage(table, "map_mmhg", trend)
        share = case.good_share(levels)
        words = source.words if source.measured else str(source)
        if source.measured and source.form is Form.WAVEFORM:
            words = f"measured from the arterial waveform ‘{source.channel}’"
        text = f"Pressure is {words}, with good data for {share:.0%} of the time"
        gaps = covered.lost.get(NO_BEATS, 0.0)
        if gaps >= LEAST_FAULTY_SHARE and table.sensor.beats.listed_in:
            text = f"Pressure is {words}; the table has no rows for {gaps:.0%} of the time"
        if not trend.source.measured:
            error = case.trends.pressures.calibration.chosen.left_out_mae_mmhg
            known = (
                f"SBP is off by about {error:.0f} mmHg" if error >= 0 else "its error is unknown"
            )
            text += f"; it is not measured, and {known}"
        text += f"{_line_caveats(case)}."
    else:
        text = "Pressure is known only at the cuff’s readings." if case.day.cuff else (
            "Pressure is not known: add a reference under Files, or a cuff reading under Calibrate."
        )  # fmt: skip
        if rate := case.trends.levels_if_any("hr_bpm"):
            text = f"HR is good for {case.good_share(rate):.0%} of the time. {text}"
    if (line := case.trends.line) and not line.mean:
        what = "good pulse" if line.doubtful else "pulse, as a dead line"
        text = f"‘{line.signal.name}’ has no {what}. {text}"
    if case.adult_limits_on_a_child:
        text += f" {ADULT_LIMITS}"
    if any(each.alignment and not each.alignment.confident for each in table.references):
        text += " The reference’s clock is not confidently aligned."
    return _whole(case, "trust", text)


def _line_caveats(case: Evidence) -> str:
    words, spans = "", case.table.line_artefacts
    if spans:
        kinds = Counter(FAULT_LABELS[span.fault] for span in spans)
        which = f"{'mostly ' if len(kinds) > 1 else ''}{kinds.most_common(1)[0][0]}"
        many = f"{len(spans)} line artefacts are" if len(spans) > 1 else "1 line artefact is"
        words = f"; {many} left out ({which})"
    damped_s = sum(f.end_s - f.start_s for f in case.contours.line_faults if f.kind == DAMPED)
    if damped_s >= LEAST_FAULTY_SHARE * case.table.duration_s:
        words += f"; the line may be damped for {duration(damped_s)}"
    return words
