"""An arterial line that looks damped or ringing."""

from collections.abc import Iterator, Sequence

from analysis.contour.line import EFFECTS, LineFault
from analysis.core.wording import duration
from analysis.findings.finding import Evidence, Finding


def line_findings(line_faults: Sequence[LineFault]) -> Iterator[Finding]:
    for kind, effect in EFFECTS.items():
        if faults := [fault for fault in line_faults if fault.kind == kind]:
            longest = max(faults, key=lambda fault: fault.end_s - fault.start_s)
            total_s = sum(fault.end_s - fault.start_s for fault in faults)
            text = f"The arterial line looks {kind} for {duration(total_s)}: {effect}."
            yield Finding("signal", text, longest.start_s, longest.end_s)


def find(case: Evidence) -> Iterator[Finding]:
    return line_findings(case.contours.line_faults)
