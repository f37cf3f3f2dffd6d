from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis.core.recording import Event
from analysis.errors import AmbiguousFileError


def cuff(*stamps, title="Time"):
    return f"{title},SBP,DBP\n" + "".join(f"{t},{120 + i},80\n" for i, t in enumerate(stamps))


def waves(stamps, title="Time (s)"):
    return f"{title},ECG\n" + "".join(f"{stamp},{i}\n" for i, stamp in enumerate(stamps))


@pytest.mark.parametrize(
    ("text", "option", "answer", "flag"),
    [
        (cuff("03/04/2026 10:00", "03/04/2026 10:30"), "date_order", "dmy", "--date-order"),
        ("ECG,PPG\n1,2\n3,1\n2,2\n", "rate_hz", 250, "--rate"),
        (waves(range(9), "Sample"), "rate_hz", 250, "--rate"),
        (cuff("2:24", "7:20", "12:15"), "time_unit", "s", "--time-unit"),
        (waves(range(9), "time"), "time_unit", "ms", "--time-unit"),
        (cuff('"1,035"', '"1,337"', title="Time (s)"), "decimal", "point", "--decimal"),
    ],
)
def test_what_a_file_leaves_open_is_asked_and_the_answer_opens_it(
    text, option, answer, flag, opened
):
    with pytest.raises(AmbiguousFileError, match=flag) as asked:
        opened(text)
    assert asked.value.question.option == option
    assert opened(text, **{option: answer}).channels


@pytest.mark.parametrize(("order", "month"), [("dmy", 4), ("mdy", 3)])
def test_the_date_order_is_as_answered(order, month, opened):
    assert opened(cuff("03/04/2026 10:00"), date_order=order).clock_start.month == month


@pytest.mark.parametrize(
    ("stamps", "time_s"),
    [
        (("23:30", "23:55", "00:10"), [0, 1500, 2400]),
        (("00:10", "23:55", "23:30"), [0, 1500, 2400]),
        (("11:30 PM", "12:10 AM", "1:00 am"), [0, 2400, 5400]),
        (("03/04/2026 23:30", "04/04/2026 00:10"), [0, 2400]),
        (("2026-03-29T01:45+01:00", "2026-03-29T03:15+02:00"), [0, 1800]),
        ([f"2026-03-29 {t}" for t in ("01:15", "01:45", "03:15", "03:45")], [0, 1800, 3600, 5400]),
        ([f"2026-03-22 {t}" for t in ("01:15", "01:45", "03:15", "03:45")], [0, 1800, 7200, 9000]),
        (
            [f"2026-10-25 {t}" for t in ("02:15", "02:45", "02:15", "02:45", "03:15")],
            np.arange(5) * 1800,
        ),
        (("1. Mai 2026 10:00", "1. Mai 2026 10:05"), [0, 300]),
        (("9am", "1 PM", "13h30"), [0, 14_400, 16_200]),
        (("02:24.5", "17:15.0"), [0, 890.5]),
        ((1_700_000_000_000, 1_700_000_060_000), [0, 60]),
        ((45352.5, 45352.520833), [0, 1800]),
    ],
)
def test_clock_times_run_on_over_midnight_and_changes_of_the_clock(stamps, time_s, opened):
    assert_allclose(opened(cuff(*stamps)).series[0].time_s, time_s)


@pytest.mark.parametrize(
    ("day", "before", "jump_h"), [("2026-10-25", "02:59:58", -1), ("2026-03-08", "01:59:58", 1)]
)
def test_a_waveform_runs_on_through_a_daylight_saving_change(day, before, jump_h, opened):
    start = datetime.fromisoformat(f"{day} {before}")
    stamps = [start + timedelta(seconds=i / 50, hours=jump_h * (i >= 100)) for i in range(200)]
    recording = opened(waves(stamps, "Time"))
    assert list(recording.signals[0].samples) == list(range(200))
    assert "daylight-saving" in recording.warnings[0]


@pytest.mark.parametrize(
    ("rate_hz", "form"),
    [(360, ".3f"), (1024, ".3f"), (800, ".3f"), (125, ".2f"), (256, ".4g"), (62.5, ".1f")],
)
def test_rounded_stamps_give_the_true_rate_and_untouched_samples(rate_hz, form, opened):
    (signal,) = opened(waves(f"{i / rate_hz:{form}}" for i in range(6000))).signals
    assert (signal.rate_hz, signal.start_s) == (rate_hz, 0)
    assert np.array_equal(signal.samples, np.arange(6000))


def test_a_clock_that_shows_whole_seconds_gives_the_rate_and_the_start(opened):
    (signal,) = opened(waves((f"10:00:{i // 100:02}" for i in range(70, 1030)), "Time")).signals
    assert (signal.rate_hz, len(signal.samples)) == (100, 960)
    assert signal.start_s == pytest.approx(0.7)


def test_one_skipped_sample_is_a_gap_and_shifts_nothing(opened):
    (signal,) = opened(waves(f"{100 + i / 100:.2f}" for i in range(300) if i != 150)).signals
    assert (signal.rate_hz, signal.start_s) == (100, 100)
    assert list(np.flatnonzero(np.isnan(signal.samples))) == [150]


def test_a_slow_channel_in_a_fast_table_keeps_its_own_rate(opened):
    rows = "".join(
        f"{i / 500},{i},{'' if i % 4 else i},{'' if i % 500 else 60}\n" for i in range(2000)
    )
    recording = opened("Time (s),ECG,Pleth,HR\n" + rows)
    assert [signal.rate_hz for signal in recording.signals] == [500, 125]
    assert list(recording.series[0].time_s) == [0, 1, 2, 3]


@pytest.mark.parametrize(
    "preamble",
    [
        "Sampling rate: 250 Hz",
        "# fs=250",
        "Sample Rate (Hz),250",
        "Notch 50 Hz\nECG at 0.25 kHz",
        "Sample interval: 4 ms",
    ],
)
@pytest.mark.parametrize(
    "table",
    ["ECG,PPG\n1,2\n3,1\n2,2\n", "Sample,ECG\n0,2\n1,1\n2,2\n", "ECG\n1\n3\n2\n", "1\n3\n2\n"],
)
def test_the_rate_is_taken_from_the_preamble(preamble, table, opened):
    signal = opened(f"{preamble}\n{table}").signals[0]
    assert (signal.rate_hz, len(signal.samples)) == (250, 3)


@pytest.mark.parametrize(
    "text",
    [
        "Time (s),End (s),Event\n10,70,tilt\n90,,rest\n",
        "onset\tduration\ttrial_type\n10\t60\ttilt\n90\tn/a\trest\n",
        "Start,Stop,Label\n10,70,tilt\n90,,rest\n",
    ],
)
def test_events_may_have_an_end_or_a_duration(text, opened):
    assert opened(text).events == (Event(10, "tilt", 70), Event(90, "rest"))
