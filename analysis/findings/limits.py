"""Time beyond a limit."""

from collections.abc import Iterator, Sequence

from analysis.beats.types import Pattern
from analysis.core.spans import inside
from analysis.core.wording import count, duration
from analysis.findings.finding import NOTABLE, Evidence, Finding
from analysis.limits.burden import Burden
from analysis.series.choice import PULSE_RATE

# An episode's weight. Its area adds up to FOR_AREA, and its worst value up to FOR_DEPTH.
WEIGHTS = {"map_mmhg-under": 58.0, "sbp_mmhg-under": 52.0, "spo2_pct-under": 68.0}
USUAL_WEIGHT, FOR_AREA, FOR_DEPTH = 40.0, 12.0, 30.0
DEEPEST = 0.5  # of the limit
AMID = 0.25
NEARLY_ALL, LEAST_KNOWN = 0.95, 0.5


def find(case: Evidence) -> Iterator[Finding]:
    for burden, *further in case.limits.sides():
        if (worst := burden.worst) is None:
            continue
        text = (
            f"{burden.levels.label} was {burden.beyond} for "
            f"{_how_long(burden, further)}; {extreme_word(burden)} {_worst(burden, worst.worst)} "
            f"{case.moment(worst.worst_s)}{_amid_ectopy(case, burden)}."
        )
        if (known_s := burden.levels.known_s) < LEAST_KNOWN * case.trends.end_s:
            text += f" It is known for just {duration(known_s)} of {duration(case.trends.end_s)}."
        weight = _weight(burden, further)
        yield Finding(
            "limit", text, worst.start_s, worst.end_s, worst.worst_s, topic_of(burden), weight
        )


def _amid_ectopy(case: Evidence, burden: Burden) -> str:
    """Return a caution if a slow pulse came among premature beats, which may not be felt."""
    if burden.sign > 0 or burden.levels.label != PULSE_RATE:
        return ""
    spans = tuple((each.start_s, each.end_s) for each in burden.excursions)
    pattern = case.table.heart.pattern[inside(case.table.time_s, spans)]
    if (pattern > Pattern.REGULAR).sum() <= AMID * len(pattern):
        return ""
    return ", amid early beats that may not all reach the pulse"


def topic_of(burden: Burden) -> str:
    return f"{burden.rule.measure}-{burden.rule.side}"


def extreme_word(burden: Burden) -> str:
    return "lowest" if burden.rule.side == "under" else "highest"


def _worst(burden: Burden, value: float) -> str:
    """Format the worst value, never rounded onto the limit that it is beyond."""
    measure = burden.measure
    if measure.format(value) == measure.format(burden.limit):
        return f"just {burden.rule.side} it"
    return measure.format(value)


def _how_long(burden: Burden, further: Sequence[Burden]) -> str:
    episodes, words = burden.episodes, duration(burden.time_s)
    if not episodes:
        words += " in all, never for a minute" if len(burden.excursions) > 1 else ""
    else:
        words += f" in {count(len(episodes), 'episode')}"
        if sum(each.time_s for each in episodes) < NEARLY_ALL * burden.time_s:
            brief = len(burden.excursions) - len(episodes)
            words += f" and {count(brief, 'brief dip' if burden.sign < 0 else 'brief peak')}"
    if deepest := next((each for each in reversed(further) if each.time_s), None):
        part = "all" if deepest.time_s == burden.time_s else duration(deepest.time_s)
        words += f", {part} of it {deepest.beyond}"
    return words


def _weight(burden: Burden, further: Sequence[Burden]) -> float:
    """Return its rank in the story. Area counts in shares of the limit, to compare measures."""
    size = 100 * burden.area / max(abs(burden.limit), 1.0)
    depth = max(abs(each.worst - burden.limit) for each in burden.excursions)
    severity = FOR_AREA * size / (size + 50)
    severity += FOR_DEPTH * min(depth / max(abs(burden.limit), 1.0) / DEEPEST, 1)
    usual = WEIGHTS.get(topic_of(burden), USUAL_WEIGHT)
    if burden.episodes or any(each.time_s for each in further):
        return usual + severity
    return NOTABLE + (usual - USUAL_WEIGHT) / 2 + severity
