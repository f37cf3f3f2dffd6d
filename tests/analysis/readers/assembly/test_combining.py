from datetime import datetime, timedelta

import numpy as np
import pytest

from analysis.core.recording import Event, Recording, Series, Signal
from analysis.core.roles import Role
from analysis.errors import InputError
from analysis.readers import combine
from analysis.readers.draft import NO_DATE

START = datetime(2024, 5, 1, 23, 50)


def waves(name="waves", start_s=0.0, clock=None, **more):
    signal = Signal("ECG", np.ones(12_000, "f4"), 10, Role.ECG, start_s=start_s, digest=name)
    return Recording(name, (signal,), clock_start=clock, **more)


def cuff(*time_s, clock=None, dated=True):
    series = Series("SBP", np.array(time_s, float), np.full(len(time_s), 120.0), Role.CUFF_SBP)
    return Recording("cuff", series=(series,), clock_start=clock, dated=dated)


def test_time_counts_from_the_earliest_waveform_and_samples_are_not_copied():
    sensor = waves(start_s=100, clock=START, events=(Event(110, "tilt", 120),))
    whole = combine([cuff(144), sensor])
    assert (whole.series[0].time_s[0], whole.events) == (44, (Event(10, "tilt", 20),))
    assert whole.clock_start == START + timedelta(seconds=100)
    assert whole.signals[0].samples is sensor.signals[0].samples
    assert whole.signals[0].digest == "waves"


def test_with_no_waveform_seconds_stay_as_they_are():
    assert combine([cuff(144, 440)]).series[0].time_s[0] == 144


@pytest.mark.parametrize("waves_dated", [True, False])
@pytest.mark.parametrize("cuff_dated", [True, False])
def test_wall_clocks_meet_across_midnight_dated_or_not(waves_dated, cuff_dated):
    waves_clock = START if waves_dated else NO_DATE.replace(hour=23, minute=50)
    cuff_clock = (datetime(2024, 5, 2) if cuff_dated else NO_DATE).replace(minute=2)
    whole = combine(
        [waves(clock=waves_clock, dated=waves_dated), cuff(0, clock=cuff_clock, dated=cuff_dated)]
    )
    assert (whole.series[0].time_s[0], whole.warnings) == (720, ())
    assert whole.dated == (waves_dated or cuff_dated)
    assert whole.clock_start == (START if whole.dated else waves_clock)


def test_a_wall_clock_that_cannot_be_placed_is_warned_of():
    whole = combine([waves(), cuff(0, clock=START)])
    assert whole.clock_start is None
    assert "no wall clock" in whole.warnings[0]


def test_times_that_fit_only_as_time_elapsed_are_taken_so():
    elapsed = cuff(0, clock=NO_DATE + timedelta(seconds=144), dated=False)
    for sensor in (waves(), waves(clock=datetime(2024, 5, 1, 10))):
        assert combine([sensor, elapsed]).series[0].time_s[0] == 144


def test_consecutive_files_join_once_and_overlapping_ones_are_named_apart():
    files = [waves("b", clock=START + timedelta(seconds=1210)), waves("a", clock=START)]
    (joined,) = combine(files).signals
    assert (joined.duration_s, np.isnan(joined.samples).sum()) == (2410, 100)
    assert combine(files).signals[0].samples is joined.samples
    assert [s.name for s in combine([waves("a"), waves("b")]).signals] == ["ECG", "ECG · b"]


def test_readings_far_from_the_waveforms_are_warned_of_and_months_away_left_out():
    assert "outside the waveforms" in combine([waves(), cuff(144, 9000)]).warnings[0]
    whole = combine([waves(), cuff(-90 * 86_400, 144)])
    assert list(whole.series[0].time_s) == [144]
    assert "left out" in whole.warnings[0]


@pytest.mark.parametrize(
    "other", [waves("b", clock=datetime(2025, 1, 1)), cuff(0, clock=datetime(2025, 1, 1))]
)
def test_files_months_apart_are_refused(other):
    with pytest.raises(InputError, match="dates"):
        combine([waves(clock=START), other])
