"""Every real record, against the format's own library."""

from collections import Counter

import bioread
import edfio
import h5py
import numpy as np
import pandas as pd
import pytest
import wfdb
from numpy.testing import assert_allclose
from scipy.io import loadmat

from analysis.errors import AmbiguousFileError
from analysis.readers import ReadOptions, find_records, read, role_spec, whole_record
from analysis.readers.draft import Trace
from analysis.readers.naming.shapes import role_from_shape
from tests.analysis.readers.samples import channels

LEADS = ("I", "II", "III", "V", "V1", "V2", "V5", "AVR", "MLII", "MCL1", "ECG_II")
WAVE_ROLES = dict.fromkeys(LEADS, "ecg") | {
    **{"PLETH": "ppg", "RESP": "resp", "ABP": "abp", "ART": "abp", "CVP": "cvp", "PAP": "ignore"}
}


def roles(recording):
    return {channel.name: role_spec(channel) for channel in recording.channels}


def test_wfdb_waveforms_match_the_wfdb_library(data):
    headers = [h for name in ("formats", "mitdb", "theatre") for h in (data / name).rglob("*.hea")]
    paths = [r.path for r in find_records(sorted(headers)) if r.path.stem[-1] != "n"]
    assert len(paths) == 14
    for path in paths:
        ours, theirs = read(path), wfdb.rdrecord(str(path.with_suffix("")), smooth_frames=False)
        assert [signal.name for signal in ours.signals] == theirs.sig_name
        for signal, values, per_frame in zip(
            ours.signals, theirs.e_p_signal, theirs.samps_per_frame, strict=True
        ):
            assert signal.role == WAVE_ROLES[signal.name.upper()]
            assert signal.rate_hz == pytest.approx(theirs.fs * per_frame)
            assert np.array_equal(signal.samples, values.astype("f4"), equal_nan=True)


def test_wfdb_numerics_become_trends_and_cuff_readings(data):
    path = data / "formats/wfdb/s25047/s25047-2704-05-04-10-44n.hea"
    ours, theirs = read(path), wfdb.rdrecord(str(path.with_suffix("")))
    assert [s.role for s in ours.series] == [
        "hr",
        "hr",
        "resp_rate",
        "spo2",
        "cuff_sbp",
        "cuff_dbp",
        "cuff_map",
    ]
    for series, values in zip(ours.series, theirs.p_signal.T, strict=True):
        assert_allclose(series.values, values[np.round(series.time_s / 60).astype(int)], rtol=1e-6)
        assert len(series.values) >= (values > 0).sum()


def test_rhythm_notes_are_events_and_beat_labels_are_not(data):
    for path in data.glob("mitdb/*.hea"):
        marks = wfdb.rdann(str(path.with_suffix("")), "atr")
        noted = [
            n / 360 for n, note in zip(marks.sample, marks.aux_note, strict=True) if note[:1] == "("
        ]
        assert_allclose([e.time_s for e in read(path).events if e.text.startswith("Rhythm")], noted)


def test_a_header_gathers_its_segments_and_annotations(data):
    files = sorted(file for file in (data / "formats/wfdb").rglob("*") if file.is_file())
    records = find_records(files)
    assert len(records) == 6
    assert {file for r in records for file in (r.path, *r.companions)} == set(files)
    assert [whole_record(record.path) for record in records] == records


def test_bidmc_tables_match_pandas_at_125_hz_despite_rounded_stamps(data):
    paths = sorted(data.glob("bidmc/*Signals.csv"))
    assert len(paths) == 12
    for path in paths:
        theirs = pd.read_csv(path, skipinitialspace=True).iloc[:, 1:]
        ours = read(path)
        assert roles(ours) == {name: WAVE_ROLES[name] for name in theirs}
        for signal in ours.signals:
            assert (signal.rate_hz, signal.start_s) == (125, 0)
            assert_allclose(signal.samples, theirs[signal.name], rtol=1e-6)


def test_trends_and_ambulatory_days_match_pandas(data):
    expected = {
        "bidmc/*Numerics.csv": ["hr", "hr", "resp_rate", "spo2"],
        "theatre/*trends.csv": ["co", "sv", "svv", "cvp", "hr", "spo2", "ppv"],
        "theatre/cuff.csv": ["cuff_sbp", "cuff_dbp", "cuff_map"],
        "ambulatory/*.csv": ["cuff_sbp", "cuff_map", "cuff_dbp", "hr", "wake"],
    }
    for pattern, wanted in expected.items():
        for path in data.glob(pattern):
            ours, theirs = read(path), pd.read_csv(path, index_col=0)
            assert [series.role for series in ours.series] == wanted
            if ours.clock_start:
                theirs.index = (pd.to_datetime(theirs.index) - ours.clock_start).total_seconds()
            for series, (_, column) in zip(ours.series, theirs.items(), strict=True):
                column = column.dropna()
                column = column[column > 0] if series.role in ("hr", "spo2") else column
                assert_allclose(series.values, column)
                assert_allclose(series.time_s, column.index)


def test_breath_marks_open_once_their_rate_is_given(data):
    for path in data.glob("bidmc/*Breaths.csv"):
        with pytest.raises(AmbiguousFileError, match="--rate"):
            read(path)
        theirs = pd.read_csv(path).iloc[:, 0].dropna()
        assert_allclose(
            read(path, ReadOptions(rate_hz=125)).series[0].time_s, np.sort(theirs) / 125
        )


def test_the_gap_in_theatre_pressure_stays_a_gap(data):
    (abp,) = read(data / "theatre/reference_abp.csv").signals
    time_s, values = pd.read_csv(data / "theatre/reference_abp.csv").to_numpy().T
    present = np.flatnonzero(np.isfinite(abp.samples))
    assert (abp.role, abp.rate_hz) == ("abp", 125)
    assert_allclose(abp.samples[present], values, rtol=1e-6)
    assert_allclose(present / 125, time_s, atol=0.004)


def test_phone_colours_are_resampled_and_strap_intervals_are_stamped_at_their_ends(data):
    for folder in data.glob("phone-rgb/*"):
        ours, theirs = read(folder), pd.read_csv(folder / "PPG.csv")
        assert roles(ours) == {"R": "ppg:660", "G": "ppg:530", "B": "ppg:470", "RR": "rr"}
        time_s, red = ours.signal("R").between(0, 999)
        assert 25 < ours.signal("R").rate_hz < 31
        assert np.isnan(red).mean() < 0.02
        assert np.nanmax(np.abs(red - np.interp(time_s, theirs["time"] / 1000, theirs["R"]))) < 0.01
        assert_allclose(ours.series[0].time_s, np.loadtxt(folder / "RR.txt").cumsum() / 1000)


def test_mean_pressure_at_10_hz_is_still_a_signal(data):
    ours = read(data / "autoregulation/carnet_sample.csv")
    theirs = pd.read_csv(data / "autoregulation/carnet_sample.csv")
    assert [s.role for s in ours.signals] == ["abp", "flow_velocity", "flow_velocity", "ignore"]
    for signal in ours.signals:
        assert signal.rate_hz == 10
        assert_allclose(signal.samples, theirs[signal.name], rtol=1e-6)


def test_edf_matches_edfio_and_test_waves_get_no_role(data):
    for path in data.glob("formats/edf/*"):
        ours, theirs = read(path), edfio.read_edf(path)
        assert sorted((e.time_s, e.text) for e in ours.events) == sorted(
            (a.onset, a.text) for a in theirs.annotations
        )
        for signal, other in zip(ours.signals, theirs.signals, strict=True):
            assert signal.role == ("ecg" if other.label == "ECG" else "ignore")
            assert signal.rate_hz == other.sampling_frequency
            assert_allclose(
                signal.samples, other.data / (1000 if other.label == "ECG" else 1), rtol=1e-6
            )


def test_biopac_matches_bioread(data):
    path = data / "formats/biopac/physio-5.0.1-c.acq"
    ours = read(path)
    assert [signal.role for signal in ours.signals] == ["ignore", "ecg", "resp", "ignore"]
    for signal, other in zip(ours.signals, bioread.read(str(path)).channels, strict=True):
        assert signal.rate_hz == other.samples_per_second
        assert_allclose(signal.samples, other.data, rtol=1e-6)
    assert [(e.time_s, e.text) for e in ours.events] == [
        (0.2515, "EDA Trough"),
        (19.614, "Deep Breath 3"),
    ]


def test_snirf_matches_h5py(data):
    ours = read(data / "formats/snirf/neuro_run01.snirf")
    with h5py.File(data / "formats/snirf/neuro_run01.snirf") as file:
        values, time_s = file["nirs/data1/dataTimeSeries"][()], file["nirs/data1/time"][()]
    assert_allclose(np.array([s.samples for s in ours.signals_of("nirs")]).T, values, rtol=1e-6)
    assert_allclose(ours.signals[0].between(0, 999)[0], time_s, atol=1e-3)
    assert role_spec(channels(ours)["S1-D2 830 nm"]) == "nirs:830:22.4"
    assert len(ours.events) == 6


def test_homer_matches_scipy(data):
    ours, theirs = (f(data / "nirs/tapping_1.nirs") for f in (read, loadmat))
    assert_allclose(np.array([s.samples for s in ours.signals]).T, theirs["d"], rtol=1e-6)
    assert_allclose([e.time_s for e in ours.events], theirs["t"][theirs["s"] > 0])
    assert role_spec(channels(ours)["S1-D17 830 nm"]) == "nirs:830:8"
    assert role_spec(channels(ours)["S1-D1 690 nm"]) == "nirs:690:30"


@pytest.mark.slow
def test_waveforms_alone_mostly_suggest_the_role_that_their_names_give(data):
    paths = [
        *data.glob("bidmc/*Signals.csv"),
        *data.glob("mitdb/*.hea"),
        *data.glob("theatre/*.hea"),
    ]
    tally = Counter()
    for signal in (signal for path in paths for signal in read(path).signals):
        choice = role_from_shape(Trace("", signal.samples), signal.rate_hz)
        tally[
            "none" if choice is None else "right" if choice.spec.role is signal.role else "wrong"
        ] += 1
    assert tally["right"] >= 0.85 * tally.total()
    assert tally["wrong"] <= 0.05 * tally.total()
