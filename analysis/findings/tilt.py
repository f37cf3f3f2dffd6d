"""The result of each head-up tilt test."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from analysis.findings.collapse import COLLAPSE, SAME_COLLAPSE_S
from analysis.findings.finding import Evidence, Finding

WEIGHT = 95.0  # it is what the recording was made for, so only a collapse comes before it


def find(case: Evidence) -> Iterator[Finding]:
    for test in (each for each in case.tests() if each.kind == "tilt"):
        marks_s = {mark.name: mark.time_s for mark in test.marks}
        at_s = marks_s.get("nadir") if "onset" in marks_s else None
        weight = WEIGHT + (test.response not in (None, "none"))
        yield Finding("test", test.remarks[0], *test.span, at_s, "tilt", weight)


def told_once(case: Evidence, findings: Sequence[Finding]) -> Iterator[Finding]:
    """A collapse gives a faint's figures, and an early faint is not also a fall on standing."""
    faints_s = [each.at_s for each in findings if each.topic == "tilt" and each.at_s]
    collapses_s = [each.moment_s for each in findings if each.kind == COLLAPSE]

    def near(finding: Finding, times_s: list[float]) -> bool:
        return any(abs(finding.moment_s - at_s) <= 2 * SAME_COLLAPSE_S for at_s in times_s)

    for each in findings:
        if each.topic == "tilt" and each.at_s and near(each, collapses_s):
            patterns = (t.pattern for t in case.tests() if t.span[0] == each.start_s and t.pattern)
            yield replace(each, text=next(patterns))
        elif each.kind == "orthostatic" and near(each, faints_s):
            yield replace(each, weight=0)
        else:
            yield each
