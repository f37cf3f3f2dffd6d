import gzip
import shutil
import zipfile
from datetime import datetime, time

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import vitaldb
from numpy.testing import assert_allclose

from analysis.core.recording import Event, Subject
from analysis.errors import AmbiguousFileError
from analysis.readers import ReadOptions, combine, find_records, is_archive, read
from tests.analysis.readers import samples
from tests.analysis.readers.samples import ABP, ECG, TIME_S, channels


def assert_holds_the_sample(recording):
    for name, unit, values in (("ECG", "mV", ECG), ("ABP", "mmHg", ABP)):
        (signal,) = (each for each in recording.signals if each.name.endswith(name))
        assert (signal.role, signal.unit, signal.rate_hz) == (name.lower(), unit, 100)
        assert_allclose(signal.samples, values, atol=2e-3)


@pytest.mark.parametrize("write", samples.WRITERS)
def test_each_format_reads_back_alone_zipped_and_gzipped(write, tmp_path):
    (tmp_path / "in").mkdir()
    path = write(tmp_path / "in")
    assert not is_archive(path)
    assert_holds_the_sample(read(path))
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("__MACOSX/._a", b"\0")
        for file in path.parent.iterdir():
            archive.writestr(f"export/{file.name}.gz", gzip.compress(file.read_bytes()))
    assert_holds_the_sample(read(tmp_path / "all.zip"))


def test_a_tar_of_a_record_opens(tmp_path):
    (tmp_path / "in").mkdir()
    folder = samples.write_wfdb(tmp_path / "in").parent
    assert_holds_the_sample(read(shutil.make_archive(tmp_path / "a", "gztar", folder)))


def test_a_wfdb_record_survives_being_resaved_and_renamed_on_windows(tmp_path):
    header = samples.write_wfdb(tmp_path)
    text = header.read_text() + "# Simulated by hemoreview\n# Age: 44\n# Weight: 154 lb\n"
    header.write_text(text, encoding="utf-16")
    files = [file.rename(file.with_name(file.name.upper())) for file in sorted(tmp_path.iterdir())]
    (record,) = find_records(files)
    recording = read(record.path)
    assert_holds_the_sample(recording)
    assert recording.simulated
    assert recording.subject == Subject(age=44, weight_kg=69.85)


def test_edf_gives_its_clock_annotations_age_and_sex_but_no_name(tmp_path):
    recording = read(samples.write_edf(tmp_path))
    assert recording.clock_start == datetime(2024, 5, 1, 9, 30)
    assert recording.events == (Event(1.5, "tilt", 3.5),)
    assert recording.subject == Subject(53, "f")
    assert "Roe" not in repr(recording)


def test_a_pause_between_edf_records_is_a_gap(tmp_path):
    path = samples.write_edf(tmp_path)
    path.write_bytes(
        path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+3\x14\x14", b"+7\x14\x14")
    )
    assert_allclose(
        read(path).signal("ABP").samples, np.r_[ABP[:300], [np.nan] * 400, ABP[300:]], atol=2e-3
    )


@pytest.mark.filterwarnings("ignore::ResourceWarning")  # vitaldb leaves its file open
@pytest.mark.parametrize("packed", [False, True])
def test_vital_integers_and_gaps_match_the_vitaldb_library(packed, tmp_path):
    file = vitaldb.VitalFile(str(samples.write_vital(tmp_path)))
    track = file.trks["ABP"]
    track.fmt, track.gain, track.offset = 5, 0.25, -10.0
    track.recs = [{"dt": r["dt"], "val": (r["val"] * 4).astype("i2")} for r in track.recs[::3]]
    file.to_vital(str(tmp_path / "b.vital"), packed=packed)
    recording = read(tmp_path / "b.vital")
    assert_allclose(recording.signal("ABP").samples, file.to_numpy("ABP", 0.01)[:, 0])
    assert np.isnan(recording.signal("ABP").samples[100:300]).all()
    assert [(s.role, list(s.values)) for s in recording.series] == [("hr", [60, 62])]
    assert recording.events == (Event(1, "incision"),)
    assert recording.clock_start == datetime(2023, 11, 15, 7, 13, 20)


@pytest.mark.parametrize(
    "variables",
    [
        {"t": TIME_S, "ECG": ECG, "ABP": ABP, "peaks": [3, 90, 180]},
        {
            "data": np.c_[ECG, ABP],
            "labels": ["ECG", "ABP"],
            "units": ["mV", "mmHg"],
            "isi": 10,
            "isi_units": "ms",
        },
        {"signals": {"ECG": {"v": ECG, "fs": 100}, "ABP": {"v": ABP, "fs": 100}}},
        {"ECG": ECG, "ABP": ABP, "resp": ECG[:100], "fs_ECG": 100, "ABP_fs": 100, "fs_resp": 25},
        {
            "data": np.r_[ECG, ABP],
            "datastart": [[1], [401]],
            "dataend": [[400], [800]],
            "samplerate": [[100], [100]],
            "titles": ["ECG", "ABP"],
            "unittext": ["mV", "mmHg"],
            "unittextmap": [[1], [2]],
            "blocktimes": 739312.5,
            "tickrate": 100,
            "com": [[-1, 1, 150, 1, 1]],
            "comtext": "tilt",
        },
    ],
    ids=["time vector", "acqknowledge", "structs", "rate for each", "labchart"],
)
def test_matlab_layouts_open(variables, tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", variables, do_compression=True)
    assert_holds_the_sample(read(tmp_path / "a.mat"))


def test_matlab_vectors_with_no_rate_ask_for_it(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"ECG": ECG, "ABP": ABP})
    with pytest.raises(AmbiguousFileError, match="--rate"):
        read(tmp_path / "a.mat")
    assert_holds_the_sample(read(tmp_path / "a.mat", ReadOptions(rate_hz=100)))


@pytest.mark.parametrize(
    "start", [pd.Timestamp("2024-05-01 09:30", tz="Europe/Berlin"), pd.Timedelta(0)]
)
def test_a_parquet_index_of_times_is_the_time(start, tmp_path):
    index = start + pd.to_timedelta(np.arange(400) * 10, "ms")
    pd.DataFrame({"ECG": ECG, "ABP": ABP}, index).to_parquet(tmp_path / "a.parquet")
    recording = read(tmp_path / "a.parquet")
    assert_holds_the_sample(recording)
    assert recording.clock_start == (datetime(2024, 5, 1, 9, 30) if start else None)


def test_the_sheets_of_a_workbook_are_read_together(tmp_path):
    book = openpyxl.Workbook()
    sheets = {
        "About": [["Name", "Jane Roe"], ["Age", 54], ["Weight (kg)", 70]],
        "Cuff": [
            ["Date", "Time", "BP"],
            [datetime(2024, 5, 1), time(9, 30), "120/80"],
            [None, time(9, 45), "118/76"],
        ],
        "Events": [["Time", "Event"], [time(9, 40), "tilt"]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    recording = read(tmp_path / "a.xlsx")
    assert [(s.role, list(s.time_s), list(s.values)) for s in recording.series] == [
        ("cuff_sbp", [0, 900], [120, 118]),
        ("cuff_dbp", [0, 900], [80, 76]),
    ]
    assert recording.events == (Event(600, "tilt"),)
    assert recording.subject == Subject(age=54, weight_kg=70)
    assert "Roe" not in repr(recording)


@pytest.mark.parametrize("decimal", ".,")
def test_labchart_blocks_keep_the_pause_between_them(decimal, opened):
    text = samples.labchart_block(45352.5) + samples.labchart_block(
        45352.5 + 10 / 86400, "\t#* tilt"
    )
    recording = opened(text.replace(".", decimal), "a.txt")
    assert_allclose(recording.signal("ABP").samples, np.r_[ABP, [np.nan] * 600, ABP], rtol=1e-6)
    assert recording.events == (Event(11.5, "tilt"),)
    assert recording.clock_start == datetime(2024, 3, 1, 12)


@pytest.mark.parametrize(
    ("keys", "values"),
    [
        (
            ("Date of Birth", "Recorded Date", "Sample Rate,512 hertz", "Lead,Lead I\nUnit"),
            "57.992\n-0.5\n-66\n",
        ),
        (
            (
                "Geburtstag",
                "Aufzeichnungsdatum",
                "Messrate,512 Hertz",
                "Ableitung,Ableitung I\nEinheit",
            ),
            "57,992\n-0,5\n-66\n",
        ),
        (
            ("Naissance", "Date", 'Fréquence,"512,000 hertz"', "Dérivation,I\nUnité"),
            '"57,992"\n"-0,5"\n-66\n',
        ),
    ],
)
def test_an_apple_watch_ecg_opens_in_any_language(keys, values, opened):
    born, recorded, rate, unit = keys
    recording = opened(
        f'Name,Jane Roe\n{born},"1990-01-01"\n{recorded},2025-03-01 10:15:00 +0100\n'
        f'Device,"Watch6,7"\n{rate}\n\n\n{unit},µV\n\n{values}'
    )
    (ecg,) = recording.signals
    assert (ecg.role, ecg.rate_hz, recording.clock_start) == (
        "ecg",
        512,
        datetime(2025, 3, 1, 10, 15),
    )
    assert_allclose(ecg.samples, [0.057992, -0.0005, -0.066], rtol=1e-6)
    assert "Roe" not in repr(recording)


def test_a_finapres_folder_gives_each_cuff_marker_once(tmp_path):
    preamble = (
        "NOVAScope : 20210222_V1.12.R6333\nSerial number : 1\nHardware config : ArmCuff, Basic\n\n"
        "Measurement;Reference;Age(yrs);Height(cm);Weight(kg);Gender;FlowCorrection(%);Procedure;"
        "Application;MeasurementStart;Patient;Physician\n"
        '"m";;54;168;70;Female;100;;"Basic";2026-03-16_10:50:45.000;"Jane Roe";\n\n'
    )
    tables = {
        "reBAP(mmHg)": (TIME_S, ABP),
        "Pleth(nA)": (TIME_S, ECG),
        "reSYS(mmHg)": ([0.3, 1.2, 2.1, 3.0], [121, 119, 122, 120]),
        "TPR(mmHg*s/ml)": ([0.3, 1.2, 2.1, 3.0], [1, 1, 1, 1]),
    }
    for title, (time_s, values) in tables.items():
        marked = np.searchsorted(time_s, 2)
        rows = (
            f"{t:.4f};{values[i]};{'ArmCuff: 120/80' * int(i == marked)};;\n"
            for i, t in enumerate(time_s)
        )
        (tmp_path / f"{title[:3]} {len(title)}.csv").write_text(
            f"{preamble}Time(sec);{title};Marker;Region;\n" + "".join(rows)
        )
    (tmp_path / "Markers.csv").write_text(
        "Time(sec);Label\n0.500;ArmCuff: Start\n2.000;ArmCuff: 120/80\n"
    )
    for recording in (read(tmp_path), combine([read(file) for file in tmp_path.iterdir()])):
        found = channels(recording)
        assert sorted(channel.role for channel in found.values()) == [
            "abp",
            "cuff_dbp",
            "cuff_sbp",
            "ignore",
            "sbp",
            "svr",
        ]
        assert [list(s.values) for s in recording.series_of("cuff_sbp", "cuff_dbp")] == [
            [120],
            [80],
        ]
        assert found["TPR"].values[0] == pytest.approx(1333.22)
        assert [event.text for event in recording.events] == ["ArmCuff: Start", "ArmCuff: 120/80"]
        assert recording.subject == Subject(54, "f", 168, 70)
        assert recording.clock_start == datetime(2026, 3, 16, 10, 50, 45)
        assert "Roe" not in repr(recording)


@pytest.mark.parametrize(
    ("separator", "scale"), [("\n", 1), ("\r\n", 1000), (" ", 1), (",", 1), (";", 1000)]
)
def test_an_untitled_list_of_intervals_is_recognised(separator, scale, opened):
    intervals_ms = np.array([812, 790, 845, 860, 801, 778, 830, 851, 799, 820])
    (series,) = opened(separator.join(f"{v / scale:g}" for v in intervals_ms), "export.txt").series
    assert series.role == "rr"
    assert_allclose(series.values, intervals_ms)
    assert_allclose(series.time_s, intervals_ms.cumsum() / 1000)
