"""Stretches of a channel that could not be used."""

from collections.abc import Iterator
from itertools import groupby

from analysis.beats.types import FAULT_LABELS
from analysis.core.wording import duration
from analysis.findings.finding import Evidence, Finding

SHORTEST_POOR_S = 1.0


def find(case: Evidence) -> Iterator[Finding]:
    named = set(case.table.line_artefacts)
    spans = [s for s in case.table.poor_spans if s.end_s - s.start_s >= SHORTEST_POOR_S]
    spans = [span for span in spans if span not in named]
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
