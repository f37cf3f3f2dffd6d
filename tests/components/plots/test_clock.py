from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import InputError
from components.calibration.typed_points import pasted_points
from components.plots.clock import Clock

EVENING = datetime(2026, 3, 4, 23, 30)


def test_time_is_elapsed_without_a_wall_clock_and_clock_time_with_one():
    assert Clock().label(3725.4) == "1:02:05"
    assert Clock().label(59.996, 2) == "0:01:00.00"
    assert Clock(EVENING, 7200).label(3725) == "00:32:05"
    assert Clock(EVENING, 200_000).label(3725) == "day 2 00:32:05"


@given(
    st.sampled_from([Clock(None, 200_000), Clock(EVENING, 80_000), Clock(EVENING, 200_000)]),
    st.integers(-60, 80_000),
)
def test_a_label_reads_back_as_its_time(clock, time_s):
    assert clock.parse(clock.label(time_s)) == time_s


def test_ticks_fall_on_round_clock_times():
    assert "00:00" in Clock(datetime(2026, 3, 4, 23, 31, 7), 7200).ticks((0, 7200))["ticktext"]


@pytest.mark.parametrize(
    "text",
    [
        "Time\tSBP\tDBP\n0:01:30\t120\t80\n",
        "90,120,80",
        "90;120,0;80,0;",
        "1:30 120/80",
        "0:01:30, 120/80",
        "90,120/80",
        "\r\n90,0 120 80\r\n\t\t\r\n",
    ],
)
def test_pasted_points_are_read_however_they_are_separated(text):
    [point] = pasted_points(text, Clock(), None)
    assert (point.time_s, point.sbp_mmhg, point.dbp_mmhg, point.map_mmhg) == (90, 120, 80, None)


@pytest.mark.parametrize("line", ["90 120", "noon 120 80", "90 high 80", "90 nan 80"])
def test_a_bad_pasted_line_is_named(line):
    with pytest.raises(InputError, match="Line 2"):
        pasted_points(f"10 120 80\n{line}", Clock(), None)
