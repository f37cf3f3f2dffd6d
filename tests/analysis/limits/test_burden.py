from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis.core.edits import Edits, ExcludedSpan, Limit
from analysis.core.recording import Recording, Series
from analysis.core.roles import Role
from analysis.errors import InputError
from analysis.limits.burden import burden_of
from analysis.limits.rules import USUAL, limit_words, limitable, overlaid, parse_limit
from analysis.pipeline import run
from analysis.series.levels import Levels
from tests.cases import simulated, theatre

LOW = Limit("map_mmhg", "under", 65)


def _levels(*stretches):
    """Each stretch is a value and its length in steps of 10 s."""
    values = np.concatenate([np.full(steps, float(value)) for value, steps in stretches])
    return Levels(values, np.full(len(values), 10.0), "", True)


def test_time_area_and_average_are_those_worked_by_hand():
    found = burden_of(LOW, _levels((80, 24), (55, 12), (80, 12), (60, 3), (np.nan, 50), (65, 9)))
    assert (found.time_s, found.area) == (150, pytest.approx(10 * 2 + 5 * 0.5))
    assert found.time_weighted_average == pytest.approx(22.5 / 10)
    assert [(each.start_s, each.end_s, each.worst) for each in found.episodes] == [(240, 360, 55)]


@pytest.mark.parametrize(
    ("between", "episodes"), [((70, 3), 1), ((70, 4), 2), ((np.nan, 9), 1), ((np.nan, 10), 2)]
)
def test_only_a_long_gap_splits_an_episode(between, episodes):
    found = burden_of(LOW, _levels((60, 6), between, (60, 6)))
    assert (len(found.episodes), found.time_s) == (episodes, 120)


def test_a_limit_can_be_a_share_of_the_baseline():
    found = burden_of(parse_limit("MAP<80%"), _levels((100, 6), (79, 6), (81, 6)), (0, 60))
    assert (found.limit, found.time_s, found.beyond) == (80, 60, "under 80 (80% of baseline)")


def test_theatre_matches_the_raw_arterial_line(data):
    line = pd.read_csv(data / "theatre" / "reference_abp.csv")
    means = line.groupby(line["Time (s)"] // 10)["ABP (mmHg)"].mean()
    found = theatre().limits.found[0]
    assert (found.rule, found.levels.source.measured) == (LOW, True)
    assert found.time_s == pytest.approx(10 * (means < 65).sum(), rel=0.04)
    assert found.time_weighted_average == pytest.approx((65 - means).clip(0).mean(), abs=0.15)
    assert theatre().limits.of("spo2_pct")[0].levels.source.device == "reference"


def test_an_excluded_span_counts_for_nothing():
    whole = theatre().limits.found[0]
    cut = theatre(Edits(excluded=(ExcludedSpan(1000, 1300, "moved"),))).limits.found[0]
    assert whole.levels.known_s - cut.levels.known_s == pytest.approx(300, abs=10)
    assert cut.area < whole.area


def test_an_estimate_is_named_and_what_is_not_known_is_not_zero():
    assert simulated(reference=False).limits.found[0].levels.source.basis == "estimated"
    rate = Series("HR", np.arange(300.0), np.full(300, 130.0), Role.HR)
    summary = analysis.analyze(Recording("trend", series=(rate,))).summary
    assert [(e["measure"], e["episodes"]) for e in summary["limits"]] == [
        ("hr_bpm", 0),
        ("hr_bpm", 1),
    ]
    assert "MAP under 65" in summary["limits_unavailable"]


@pytest.mark.parametrize(("apart_s", "known"), [(180, True), (1800, False)])
def test_a_cuff_alone_is_timed_only_if_its_readings_are_close(apart_s, known):
    sbp = Series("SBP", apart_s * np.arange(4.0), np.array([120.0, 80, 80, 120]), Role.CUFF_SBP)
    dbp = replace(sbp, name="DBP", values=sbp.values / 2, role=Role.CUFF_DBP)
    limits = run(Recording("cuff", series=(sbp, dbp)), {}, Edits()).limits
    assert (LOW not in limits.unknown) == known
    if known:  # MAP is 80, 53.3, 53.3, 80
        assert limits.found[0].time_s == pytest.approx(180 * (1 + 2 * 11.67 / 26.67), abs=10)


@pytest.mark.parametrize(
    ("written", "limit"),
    [
        ("map_mmhg<60", Limit("map_mmhg", "under", 60)),
        (" hr > 110,5 bpm", Limit("hr_bpm", "over", 110.5)),
        ("SpO2<92%", Limit("spo2_pct", "under", 92)),
        ("spo2_pct<95% of baseline", Limit("spo2_pct", "under", 95, True)),
    ],
)
def test_a_limit_is_read_as_people_write_it(written, limit):
    assert parse_limit(written) == limit


def test_every_limit_reads_back_from_its_words():
    limits = [Limit(measure, "over", 80, True) for measure in limitable()]
    assert [parse_limit(limit_words(each)) for each in (*limits, *USUAL)] == [*limits, *USUAL]


@pytest.mark.parametrize("written", ["", "map", "map=60", "iq<60", "map<6000", "map<8 kPa", "<1"])
def test_a_bad_limit_is_refused(written):
    with pytest.raises(InputError):
        parse_limit(written)


def test_a_limit_replaces_only_those_on_its_own_side_of_its_measure():
    given = [parse_limit("map<60"), parse_limit("hr>100")]
    assert set(overlaid(USUAL, given)) == {*given, USUAL[2], USUAL[3], USUAL[5]}
