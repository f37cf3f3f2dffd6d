"""The result of each head-up tilt test."""

from collections.abc import Iterator

from analysis.findings.finding import Evidence, Finding

WEIGHT = 95.0  # it is what the recording was made for, so only a collapse comes before it


def find(case: Evidence) -> Iterator[Finding]:
    for test in (each for each in case.tests if each.kind == "tilt"):
        marks_s = {mark.name: mark.time_s for mark in test.marks}
        at_s = marks_s.get("nadir") if "onset" in marks_s else None
        weight = WEIGHT + (test.response not in (None, "none"))
        yield Finding("test", test.remarks[0], *test.span, at_s, "tilt", weight)
