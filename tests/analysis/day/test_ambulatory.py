from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from analysis import pipeline
from analysis.core.edits import DayEdits, Edits, ExcludedSpan
from analysis.core.recording import Event, Recording, Series
from analysis.core.roles import Role
from analysis.day.report import day_summary
from analysis.day.sleep import from_diary, redrawn
from benchmarks.day_accuracy import analysed

HOUR = 3600.0
TIME_S = np.arange(0, 24 * HOUR, HOUR / 2)  # from noon
NIGHT = (TIME_S >= 10 * HOUR) & (TIME_S < 18 * HOUR)


def cuff_day(sbp, edits=None, events=(), start=datetime(2020, 1, 1, 12), every=1):
    series = tuple(
        Series(role.name, TIME_S[::every], values[::every], role, "mmHg")
        for role, values in ((Role.CUFF_SBP, sbp), (Role.CUFF_DBP, sbp - 50))
    )
    recording = Recording("cuff", series=series, events=events, clock_start=start)
    return pipeline.run(recording, {}, edits or Edits()).day


@pytest.mark.parametrize(
    ("number", "dip_pct", "dipping"),
    [(1, 3.6, "non-dipper"), (2, -0.4, "riser"), (3, 8.2, "non-dipper"), (4, 17.4, "dipper")],
)
def test_real_days_give_their_known_dips(data, number, dip_pct, dipping):
    path = data / f"ambulatory/day_{number}.csv"
    found, table = analysed(path).day.ambulatory, pd.read_csv(path)
    assert found.sbp_dip_pct == pytest.approx(dip_pct, abs=0.05)
    assert found.dipping == dipping
    for period, flag in (("day", 1), ("night", 0)):
        own = table[table["WAKE"] == flag]
        assert found.periods[period].readings == len(own)
        assert found.periods[period].dbp_mmhg == pytest.approx(own["DIAST"].mean())
        assert found.periods[period].sbp_sd_mmhg == pytest.approx(own["SYST"].std())
        assert found.periods[period].hr_bpm == pytest.approx(own["HR"].mean())


def test_a_report_by_the_clock_has_limits_load_surge_and_variability():
    sbp = np.where(NIGHT, 105.0, 140.0)
    sbp[28:31] = 100, 94, 100
    found = cuff_day(sbp).ambulatory
    assert "clock" in found.night_source
    assert [found.is_raised(name) for name in ("day", "night", "whole")] == [True, False, False]
    assert found.periods["whole"].sbp_load_pct == pytest.approx(100 * 32 / 48)
    assert found.morning_surge_mmhg == pytest.approx(140 - 98)
    assert found.prewaking_surge_mmhg == pytest.approx(140 - 105)
    assert found.periods["night"].sbp_arv_mmhg == pytest.approx((5 + 6 + 6 + 5) / 15)
    assert found.dipping == "extreme dipper"
    assert found.hourly["hour"].tolist() == [*range(12, 24), *range(12)]
    assert not found.shortfalls


def test_too_few_readings_are_said_to_be_too_few():
    found = cuff_day(np.full(48, 120.0), every=4).ambulatory
    assert "8 readings by day" in found.sufficiency
    assert "4 readings by night" in found.sufficiency


def test_with_no_clock_and_no_diary_there_is_no_dip():
    day = cuff_day(np.where(NIGHT, 105.0, 140.0), start=None)
    assert day.ambulatory.dipping is None
    assert day.ambulatory.periods["whole"].readings == 48
    assert "Mark the sleep" in day_summary(day)["unavailable"]["sbp_dip_pct"]


def test_a_diary_overrules_the_clock_and_the_user_overrules_the_diary():
    sbp = np.where(TIME_S < 6 * HOUR, 100.0, 125.0)
    diary = (Event(0, "Went to bed"), Event(6 * HOUR, "Woke up"))
    assert cuff_day(sbp, events=diary).ambulatory.sbp_dip_pct == pytest.approx(20)
    edits = Edits(day=DayEdits(sleep=((6 * HOUR, 24 * HOUR),)))
    assert cuff_day(sbp, edits, diary).ambulatory.sbp_dip_pct == pytest.approx(-25)


def test_an_excluded_reading_leaves_the_means():
    sbp = np.where(TIME_S == HOUR, 250.0, 120.0)
    edits = Edits(excluded=(ExcludedSpan(HOUR - 60, HOUR + 60, "Driving"),))
    assert cuff_day(sbp, edits).ambulatory.periods["whole"].sbp_mmhg == 120


def test_not_sleeping_is_not_sleep():
    assert from_diary([Event(0, "Couldn't sleep"), Event(HOUR, "Got up")], 9 * HOUR) is None


def test_a_new_sleep_replaces_only_what_it_overlaps():
    assert redrawn([(0, 10), (20, 30)], (25, 40)) == ((0, 10), (25, 40))


@pytest.mark.slow
def test_continuous_pressure_and_the_cuff_tell_of_the_same_day(made, results):
    sleep = tuple((start_s, end_s) for start_s, end_s in results.day.sleep.spans)
    beats, cuff = (
        pipeline.run(made.sensor, {}, Edits(day=DayEdits(sleep, ambulatory_source=source)))
        for source in ("beats", "cuff")
    )
    assert "estimated" in beats.day.ambulatory.source
    assert cuff.day.ambulatory.source == "cuff readings"
    for found in (beats, cuff):
        whole = found.day.ambulatory.periods["whole"]
        assert whole.sbp_mmhg == pytest.approx(made.truth.sbp_mmhg.mean(), abs=4)
        assert found.day.ambulatory.sbp_dip_pct > 5
