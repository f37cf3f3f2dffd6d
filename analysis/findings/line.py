"""What was left out of an arterial line, and where it may be damped or ringing."""

from collections.abc import Iterator, Sequence

from analysis.beats.pulse.damping import EFFECTS
from analysis.beats.types import FAULT_LABELS, LINE_ARTEFACTS, LineFault
from analysis.core.wording import count, duration
from analysis.findings.finding import Evidence, Finding


def line_findings(line_faults: Sequence[LineFault]) -> Iterator[Finding]:
    for kind, effect in EFFECTS.items():
        if faults := [fault for fault in line_faults if fault.kind == kind]:
            longest = max(faults, key=lambda fault: fault.end_s - fault.start_s)
            total_s = sum(fault.end_s - fault.start_s for fault in faults)
            text = f"The arterial line may be {kind} for {duration(total_s)}: {effect}."
            yield Finding("signal", text, longest.start_s, longest.end_s)


def find(case: Evidence) -> Iterator[Finding]:
    for fault in LINE_ARTEFACTS:
        if spans := [span for span in case.table.line_artefacts if span.fault == fault]:
            longest = max(spans, key=lambda span: span.end_s - span.start_s)
            total_s = sum(span.end_s - span.start_s for span in spans)
            text = (
                f"Left out of the arterial line: {FAULT_LABELS[fault]}, "
                f"{count(len(spans), 'time')}, {duration(total_s)} in all."
            )
            yield Finding("signal", text, longest.start_s, longest.end_s)
    if (line := case.trends.line) and line.dead:
        lasts = duration(sum(end_s - start_s for start_s, end_s in line.dead))
        text = f"‘{line.signal.name}’ is a dead line for {lasts}: open to air, or no pulse yet."
        yield Finding("signal", text, *max(line.dead, key=lambda span: span[1] - span[0]))
    yield from line_findings(case.contours.line_faults)
