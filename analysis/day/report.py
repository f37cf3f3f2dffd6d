"""A day in sentences, and as entries of summary.json."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from analysis.core import Role
from analysis.core.wording import listing
from analysis.day.ambulatory import THRESHOLDS_MMHG, Ambulatory
from analysis.day.haemoglobin import NAMES
from analysis.day.overview import Day
from analysis.day.posture import POSTURES
from analysis.day.standing import WITHIN_S

PERIOD_LABELS = {"day": "Day", "night": "Night", "whole": "24 h"}
MOST_EVENT_NAMES = 20


def ambulatory_sentences(found: Ambulatory) -> Iterator[str]:
    known = {name: period for name, period in found.periods.items() if period.readings}
    labels = {"day": "by day", "night": "by night", "whole": "overall"}
    means = [f"{p.sbp_mmhg:.0f}/{p.dbp_mmhg:.0f} {labels[name]}" for name, p in known.items()]
    yield f"Mean pressure was {listing(means)}."
    if raised := [labels[name] for name in THRESHOLDS_MMHG if found.is_raised(name)]:
        yield f"That is at or over the guideline limit {listing(raised)}."
    if found.dipping:
        verb = "rose" if found.sbp_dip_pct < 0 else "fell"
        yield f"SBP {verb} {abs(found.sbp_dip_pct):.1f}% at night: {found.dipping}."
    if found.shortfalls:
        yield found.sufficiency


def day_summary(day: Day) -> dict[str, Any]:
    """Those of "sources" and "unavailable" join the beat table's."""
    entries: dict[str, Any] = {}
    sources: dict[str, str] = {}
    if day.ambulatory:
        entries["ambulatory"] = day.ambulatory.summary()
        sources["ambulatory"] = day.ambulatory.source
    if day.sleep:
        entries["sleep"] = {"spans_s": day.sleep.spans, "source": day.sleep.source}
    if brain := day.brain:
        sources |= dict.fromkeys(NAMES, brain.source)
        entries["cerebral"] = {
            "channels": [signal.name for signal in brain.deep.signals],
            "distance_mm": brain.deep.distance_mm,
            "path_length_factor": brain.path_length_factor,
            "scalp_removed": brain.scalp_removed,
            "scalp_share": brain.cerebral.scalp_share,
            "motion_s": sum(end_s - start_s for start_s, end_s in brain.motion),
        }
    if posture := day.posture:
        sources["posture"] = f"the accelerometer; upright is {posture.upright_from}"
        entries["posture"] = {
            **{f"{name}_s": int((posture.code == i).sum()) for i, name in enumerate(POSTURES)},
            "stand_ups_s": posture.stand_ups_s,
        }
    if (regulation := day.autoregulation) and regulation.transfers:
        sources["autoregulation"] = f"MAP {regulation.pressure_source}; {regulation.span_from}"
        entries["autoregulation"] = regulation.summary()
        entries["autoregulation_details"] = regulation.details()
    lists = {
        "correlation_index": {
            column: {
                "name": index.name,
                "mean": index.trend.values.mean(),
                "by_map": index.binned().to_dict("records"),
            }
            for column, index in day.indices.items()
        },
        "spells": [asdict(spell) for spell in day.spells],
        "orthostatic_falls": [asdict(f) for f in day.orthostatic_falls if f.is_hypotension],
        "initial_orthostatic_falls": [asdict(f) for f in day.orthostatic_falls if f.is_initial],
        "event_responses": _responses(day),
    }
    entries |= {name: found for name, found in lists.items() if found}
    return entries | {"sources": sources, "unavailable": _unavailable(day)}


def _responses(day: Day) -> dict[str, Any]:
    names = Counter(event.text for event in day.all_events).most_common(MOST_EVENT_NAMES)
    return {
        name: {c: {"events": r.count, **asdict(r.course())} for c, r in responses.items()}
        for name, _ in names
        if (responses := day.responses(name, WITHIN_S))
    }


def _unavailable(day: Day) -> dict[str, str]:
    """Only of parts that the case's channels lead one to expect."""
    expected = {
        "cerebral": day.has(Role.NIRS) and day.why_no("brain"),
        "posture": day.has(Role.ACCEL) and day.why_no("posture"),
        "autoregulation": day.has(Role.NIRS, Role.FLOW_VELOCITY) and day.why_no("autoregulation"),
        "ambulatory": day.cuff and not len(day.table.time_s) and day.why_no("ambulatory"),
    }
    if day.ambulatory and not day.ambulatory.dipping:
        expected["sbp_dip_pct"] = "Needs readings both awake and asleep. Mark the sleep under Day."
    if regulation := day.autoregulation:
        for name, reason in regulation.refusals.items():
            expected[f"autoregulation.{name}" if regulation.transfers else "autoregulation"] = (
                reason
            )
    return {name: reason for name, reason in expected.items() if isinstance(reason, str)}
