import numpy as np
import pytest
from scipy import stats

from analysis.cohort.courses import LAG_S, CaseResponse, mean_response
from analysis.cohort.paired import compare
from analysis.cohort.summary import COLUMNS, CaseRow, Metric, Part, Summary
from analysis.cohort.table import cautions
from analysis.errors import InputError
from analysis.protocol.phases import BASELINE

HR = {"hr_bpm": COLUMNS["hr_bpm"]}


def entry(person, *phases, name="", **summary):
    parts = tuple(Part(phase, (0, 1), {"hr_bpm": value}) for phase, value in phases)
    return CaseRow(
        name or person, name or person, person, person, (), "New", Summary(phases=parts, **summary)
    )


def test_a_person_counts_once_however_many_sessions_and_pairs_they_have():
    cohort = [
        entry("a", ("rest", 60), ("Tilt", 70), ("rest", 50), ("tilt", 80)),
        entry("a", ("rest", 60), ("tilt", 100), name="again"),
        entry("b", ("rest", 70), ("tilt", 75)),
        entry("c", ("rest", 80), ("tilt", 90)),
        entry("late", ("tilt", 90), ("rest", 10)),
        entry("demo", ("rest", 0), ("tilt", 200), simulated=True),
    ]
    found = compare(cohort, "tilt", "rest")
    row = found.differences(HR).iloc[0]
    interval = stats.ttest_1samp([30, 5, 10], 0).confidence_interval()
    assert (row.people, row.change, row.ci_low, row.ci_high) == pytest.approx(
        (3, 15, *interval), abs=1e-3
    )
    assert list(found.table(HR).hr_bpm_change) == [10, 30, 40, 5, 10]
    assert ["simulated" in found.left_out[0], "‘late’" in found.left_out[1]] == [True, True]
    assert compare(cohort, "tilt", "rest", "all").people("hr_bpm").against["late"] == 10


def test_one_person_has_a_change_but_no_interval():
    row = compare([entry("a", ("rest", 60), ("tilt", 70))], "tilt", "rest").differences(HR).iloc[0]
    assert (row.change, np.isnan(row.ci_low)) == (10, True)


def test_a_case_with_no_rest_is_compared_with_its_baseline():
    quiet = Part(BASELINE, (0, 1), {"hr_bpm": 58})
    found = compare(
        [entry("a", ("tilt", 70), baseline=quiet), entry("b", ("tilt", 9))], "tilt", BASELINE
    )
    assert list(found.table(HR).hr_bpm_change) == [12]


def test_an_unknown_phase_is_told_the_known_ones():
    with pytest.raises(InputError, match="rest, tilt"):
        compare([entry("a", ("rest", 60), ("tilt", 70))], "cold", "rest")


def test_the_mean_response_counts_people_and_ends_when_most_have():
    def course(size, until_s=300):
        values = np.where(until_s >= LAG_S, size * (LAG_S > 0), np.nan)
        return {"tilt": {"hr_bpm": CaseResponse(values, values)}}

    courses = {
        entry("a"): course(10),
        entry("a", name="again"): course(30),
        entry("b"): course(2, 60),
        entry("c"): course(5, 100),
    }
    found = mean_response(courses, "Tilt", "hr_bpm")
    at_30, at_80, at_200 = np.searchsorted(LAG_S, [30, 80, 200])
    assert (found.mean[at_30], found.mean[at_80]) == (9, 12.5)
    assert 9 + found.reach[at_30] == pytest.approx(
        stats.ttest_1samp([20, 2, 5], 0).confidence_interval().high
    )
    assert np.isnan(found.mean[at_200])


def test_a_formula_that_differs_between_cases_is_pointed_out():
    cohort = [entry(text, columns={"x": Metric("x", "", 0, text)}) for text in ("a * b", "a / b")]
    assert "not defined alike" in cautions(cohort, ["x"])[0]
    assert cautions(cohort[:1], ["x"]) == []
