"""Exports that were misread, against the right results that their README gives."""

import shutil
import struct
from functools import cache

import h5py
import numpy as np
import pytest
from pytest import approx

import analysis
from analysis.errors import AmbiguousFileError, InputError
from analysis.readers import ReadOptions, combine, read
from components.plots.clock import Clock


@pytest.fixture(scope="module")
def exports(data):
    return data / "exports"


@cache
def analysed(path, **options):
    return analysis.analyze(combine([read(path, ReadOptions(**options))]))


def hr(result):
    return result.beats.hr_bpm.median()


def warned(result):
    return " ".join(result.summary["warnings"])


@pytest.mark.parametrize(
    "name",
    [
        "rr_packet_stamps.csv",
        "hrv_logger_rr.csv",
        "rr_with_times_no_titles.csv",
        "r_peak_times_only.csv",
        "hexoskin_rr_256ths.csv",
    ],
)
def test_each_list_gives_the_393_beats(name, exports):
    result = analysed(exports / name)
    interval_ms = 1000 * np.diff(result.beats.time_s)
    assert len(result.beats) == 393
    assert hr(result) == approx(78.1, abs=0.5)
    assert interval_ms.std() == approx(27.8, abs=1)
    assert np.sqrt(np.mean(np.diff(interval_ms) ** 2)) == approx(23, abs=1)
    assert len(read(exports / name).series_of("rr")) == 1


@pytest.mark.parametrize(
    ("name", "options", "beats", "hr_bpm", "words"),
    [
        ("rr_some_rows_sent_twice.csv", {}, None, 78.1, "sent twice"),
        ("exercise_test_list.txt", {"time_unit": "ms"}, 2380, 125, "beat intervals"),
        ("movesense_hr_rrdata.csv", {}, 393, 78.5, ""),
        ("arduino_pulse_titled_hr.csv", {}, None, 77, "milliseconds"),
        ("polar_ecg_packets_overlap.csv", {}, 42, 71.7, "overlap"),
        ("red_and_ir_swapped.csv", {}, None, 71.9, "were exchanged"),
        ("maxim_evkit.csv", {}, None, 74, ""),
        ("oximeter_red_adc_ir_adc.csv", {}, None, 71.6, ""),
        ("matlab_four_people.mat", {"record": "2"}, None, 75, ""),
        ("matlab_four_people.mat", {"record": "4"}, None, 105, ""),
    ],
)
def test_the_heart_rate_is_right(name, options, beats, hr_bpm, words, exports):
    result = analysed(exports / name, **options)
    assert hr(result) == approx(hr_bpm, abs=2 if "maxim" in name else 1)
    assert beats in (None, len(result.beats))
    assert words in warned(result)


@pytest.mark.parametrize(
    ("name", "channel", "role", "rate_hz", "samples"),
    [
        ("arduino_pulse_titled_hr.csv", "hr", "ppg", 125, 7000),
        ("polar_ecg_packets_overlap.csv", "ecg", "ecg", 130, 4550),
        ("maxim_evkit.csv", "LEDC1", "ppg", 64, 377),
        ("maxim_evkit.csv", "LEDC2", "ppg", 64, 377),
        ("oxysoft_export.xlsx", "VL HHb", "ignore", 10, 5000),
        ("lsl_dropout.xdf", "Finger/PPG", "ppg", 125, 6250),
    ],
)
def test_a_waveform_has_its_role_rate_and_length(name, channel, role, rate_hz, samples, exports):
    signal = read(exports / name).signal(channel)
    assert (signal.role, len(signal.samples)) == (role, samples)
    assert signal.rate_hz == approx(rate_hz, abs=0.002)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("exercise_test_list.txt", "beat intervals, or samples"),
        ("matlab_four_people.mat", "4 records"),
        ("matlab_object_only.mat", "holds an object.*plain arrays"),
        ("withings_raw_hr.csv", "list of numbers in each cell"),
        ("everion_signals.csv", "Everion"),
        ("brainvision.vhdr", "BrainVision"),
    ],
)
def test_a_refusal_names_the_real_cause(name, words, exports):
    with pytest.raises(InputError, match=words):
        read(exports / name)


@pytest.mark.parametrize(
    "name", ["spacelabs.abp", "contec_abpm50.awp", "cuff_day_chinese_titles.xlsx"]
)
def test_a_cuff_day_has_its_readings(name, exports):
    recording = read(exports / name)
    assert str(recording.clock_start) == "2024-03-18 09:00:00"
    for role, mean in (("cuff_sbp", 129.1), ("cuff_dbp", 79.1), ("hr", 70)):
        (series,) = recording.series_of(role)
        assert (len(series.values), series.duration_s) == (48, 84_600)
        assert series.values.mean() == approx(mean, abs=0.05)


def test_a_night_ends_by_the_files_clock_after_that_has_changed(exports):
    recording = combine([read(exports / "cuff_night_of_clock_change.csv")])
    results = analysis.pipeline.run(recording, {}, analysis.core.edits.Edits())
    (sbp,), (night,) = recording.series_of("cuff_sbp"), results.day.sleep.spans
    asleep = (sbp.time_s >= night[0]) & (sbp.time_s < night[1])
    assert (asleep.sum(), (~asleep).sum()) == (27, 46)
    assert (sbp.values[asleep].mean(), sbp.values[~asleep].mean()) == approx(
        (112.9, 134.3), abs=0.05
    )
    clock = Clock.of(results)
    assert clock.span_label(*night) == "22:00:00–06:00:00"
    assert clock.parse("06:00") == night[1]


def test_polars_zones_are_not_intervals(exports):
    (rr,) = read(exports / "polar_hrm_missed_beats.hrm").series
    assert (len(rr.values), rr.values[0], rr.per_beat) == (3121, 789, True)


def test_oxysoft_has_its_names_and_events_and_says_that_it_is_not_used(exports):
    recording = read(exports / "oxysoft_export.xlsx")
    assert [s.samples.mean() for s in recording.signals] == approx([-5, 20], abs=0.01)
    assert [event.time_s for event in recording.events] == [160, 400]
    assert "No channel" in recording.warnings[0]


def test_red_and_infrared_counts_give_spo2_with_no_word_of_an_exchange(exports):
    result = analysed(exports / "oximeter_red_adc_ir_adc.csv")
    assert result.beats.spo2_pct.median() == approx(97, abs=1.5)
    assert "exchanged" not in warned(result)


def test_a_dropout_stays_a_gap_and_pat_holds_on_both_sides(exports):
    assert np.isnan(read(exports / "lsl_dropout.xdf").signal("Finger/PPG").samples).sum() == 375
    beats = analysed(exports / "lsl_dropout.xdf").beats
    assert beats.pat_ms.median() == approx(547, abs=10)
    # As in the same stretches of the recording that it was made from.
    for side, pat_ms in ((beats.time_s < 25, 536.7), (beats.time_s > 28, 555.8)):
        assert beats.pat_ms[side].median() == approx(pat_ms, abs=4)


def test_lost_packets_give_their_mean_rate_and_a_warning(exports):
    recording = read(exports / "packets_lost.csv")
    assert recording.signals[0].rate_hz == approx(100, abs=1)
    assert "rows were lost" in recording.warnings[0]


def test_an_initial_in_plain_edf_is_no_sex(exports):
    assert read(exports / "plain_edf_free_text.edf").subject.sex is None


def _xdf(path, kind, rate_hz, time_s, values):
    info = (
        f"<info><name>A</name><type>{kind}</type><nominal_srate>{rate_hz}</nominal_srate>"
        "<channel_count>1</channel_count><channel_format>float32</channel_format></info>"
    )
    rows = b"".join(struct.pack("<Bdf", 8, *row) for row in zip(time_s, values, strict=True))
    chunks = ((2, info.encode()), (3, struct.pack("<BI", 4, len(values)) + rows))
    path.write_bytes(
        b"XDF:" + b"".join(struct.pack("<BIHI", 4, len(c) + 6, t, 1) + c for t, c in chunks)
    )
    return read(path)


@pytest.mark.parametrize("chunk", [1, 10])
@pytest.mark.parametrize("lost", [0, 30, 300])
def test_a_jittery_stream_with_a_fast_clock_keeps_its_times(lost, chunk, tmp_path):
    rows = np.r_[0:3000, 3000 + lost : 9000]
    jitter_s = np.repeat(np.random.default_rng(0).normal(0, 0.01, 9000), chunk)[rows]
    time_s = 500 + rows / 100.05
    (signal,) = _xdf(tmp_path / "a.xdf", "PPG", 100, time_s + jitter_s, rows).signals
    at_s, values = signal.between(0, 100)
    assert np.isnan(values).sum() == lost
    assert np.nanmax(np.abs(at_s - values / 100.05)) < 0.006


def test_a_sampled_marker_stream_gives_an_event_for_each_marker(tmp_path):
    codes = np.repeat([0, 3, 0, 3, 5], 100)
    events = _xdf(tmp_path / "a.xdf", "Markers", 100, np.arange(500) / 100, codes).events
    assert [(round(e.time_s, 2), e.text[-1]) for e in events] == [(1, "3"), (3, "3"), (4, "5")]
    repeated = _xdf(tmp_path / "a.xdf", "Markers", 0, [1, 2, 3], [3, 3, 0]).events
    assert len(repeated) == 3


def test_two_people_in_a_snirf_file_are_asked_about(data, tmp_path):
    path = shutil.copyfile(data / "devices/snirf_stim_one_column.snirf", tmp_path / "a.snirf")
    alone = len(read(path).signals)
    with h5py.File(path, "r+") as file:
        file.copy(next(name for name in file if name.startswith("nirs")), "nirs2")
    with pytest.raises(AmbiguousFileError, match="2 records"):
        read(path)
    assert len(read(path, ReadOptions(record="2")).signals) == alone


def test_a_counter_is_no_pulse_and_a_pulse_titled_hr_in_a_hearts_range_is_asked_about(opened):
    rows = np.arange(3000)
    counted = opened("Time (s),x\n" + "".join(f"{i // 22},{806_000 + i}\n" for i in rows))
    assert counted.signals[0].role == "ignore"
    pulse = 90 + 10 * np.sin(rows / 16) + 4 * np.sin(rows / 8)
    text = "timer,hr\n" + "".join(f"{8 * i},{v:.2f}\n" for i, v in enumerate(pulse))
    with pytest.raises(AmbiguousFileError, match="What does it count"):
        opened(text)
    assert not opened(text, time_unit="ms").series
