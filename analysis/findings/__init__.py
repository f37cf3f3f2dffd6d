"""What a reviewer should see first, in plain sentences. Each kind is a module with a `find`."""

from analysis.core import Role
from analysis.findings import changes, collapse, limits, line, poor_signal, rhythm, states, tilt
from analysis.findings.day import day_findings
from analysis.findings.finding import Evidence, Finding
from analysis.table.beat_table import NO_BEATS

KINDS = (collapse, limits, rhythm, changes, states, line, poor_signal)


def find_findings(case: Evidence) -> tuple[Finding, ...]:
    found, recording = (*day_findings(case.day), *tilt.find(case)), case.table.sensor.recording
    if len(case.table.time_s):
        return tuple(
            tilt.told_once(case, [*found, *(f for kind in KINDS for f in kind.find(case))])
        )
    expected = recording.signals_of(Role.ECG, Role.PPG) or not (
        case.day.has_content and (found or recording.signals)
    )
    nothing = (
        [Finding("signal", NO_BEATS, 0.0, case.table.duration_s, weight=100)] if expected else []
    )
    return (*nothing, *found, *collapse.find(case), *limits.find(case), *poor_signal.find(case))
