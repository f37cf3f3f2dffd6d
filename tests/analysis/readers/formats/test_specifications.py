"""The corners of each format's specification, and time zones."""

import gzip
import struct
import sys
from datetime import datetime
from pathlib import Path

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis.core.recording import Event
from analysis.errors import InputError
from analysis.readers import ReadOptions, combine, read
from analysis.readers.formats import adicht
from tests.analysis.readers import samples
from tests.analysis.readers.samples import ABP


def _with_header(folder, old, new):
    header = samples.write_wfdb(folder)
    assert old in header.read_text()
    header.write_text(header.read_text().replace(old, new, 1))
    return read(header)


@pytest.mark.parametrize(
    ("ending", "start", "warnings"),
    [
        ("400 10:30:00 25/04/1989", datetime(1989, 4, 25, 10, 30), 0),
        ("400 05-May-2020 09:49:17", datetime(2020, 5, 5, 9, 49, 17), 0),
        ("400 10:30:00 0/0/0", datetime(2000, 1, 1, 10, 30), 0),
        ("400 10:30:00 45/13/2020", datetime(2000, 1, 1, 10, 30), 1),
        ("0", None, 0),
    ],
)
def test_a_wfdb_date_or_length_never_costs_the_samples(ending, start, warnings, tmp_path):
    recording = _with_header(tmp_path, " 400", f" {ending}")
    assert_allclose(recording.signal("ABP").samples, ABP, atol=2e-3)
    assert (recording.clock_start, len(recording.warnings)) == (start, warnings)


def test_wfdb_pressure_may_be_in_ucum_units(tmp_path):
    abp = _with_header(tmp_path, "mmHg", "mm[Hg]").signal("ABP")
    assert (abp.role, abp.unit) == ("abp", "mmHg")


def test_a_wfdb_gain_of_zero_gives_no_pressure_in_mmhg(tmp_path):
    gain = samples.write_wfdb(tmp_path).read_text().splitlines()[2].split()[2].partition("(")[0]
    recording = _with_header(tmp_path, gain, "0")
    assert recording.signal("ABP").role == "ignore"
    assert "no gain" in recording.warnings[0]


def test_edf_plus_gives_the_year_in_full(tmp_path):
    path = samples.write_edf(tmp_path)
    raw = path.read_bytes().replace(b"01-MAY-2024", b"01-MAY-2090").replace(b"05.24", b"05.yy")
    path.write_bytes(raw)
    assert read(path).clock_start == datetime(2090, 5, 1, 9, 30)


def test_vital_events_before_a_reset_are_dropped(tmp_path):
    path = samples.write_vital(tmp_path)
    raw = gzip.decompress(path.read_bytes())
    end = raw.index(b"incision") + len(b"incision")
    first = end - len(b"incision") - 8 - 12 - 5
    edited = raw[first:end].replace(b"incision", b"suturing")
    path.write_bytes(gzip.compress(raw + struct.pack("<BIB", 6, 1, 6) + edited))
    assert read(path).events == (Event(1, "suturing"),)


@pytest.mark.parametrize("write", [samples.write_xdf, samples.write_adicht])
def test_markers_are_on_the_clock_of_the_samples(write, tmp_path):
    (event,) = read(write(tmp_path)).events
    assert (event.text, event.time_s) == ("tilt", pytest.approx(1.5, abs=1e-3))


def test_without_its_extra_a_labchart_file_says_how_to_export(monkeypatch):
    monkeypatch.setitem(sys.modules, "adichtion", None)
    with pytest.raises(InputError, match="File, Export"):
        adicht.load(Path("a.adicht"), ReadOptions())


def _snirf(path, label="", **block):
    with h5py.File(path, "w") as file:
        file["nirs/metaDataTags/TimeUnit"] = "us"
        file["nirs/probe/wavelengths"] = [760.0]
        file["nirs/data1/time"] = np.arange(50) * 1e5
        file["nirs/data1/dataTimeSeries"] = np.linspace(0, 1, 50)[:, None]
        for name, value in block.items():
            file[f"nirs/data1/{name}"] = value
        listed = file.create_group("nirs/data1/measurementList1")
        listed["sourceIndex"] = listed["detectorIndex"] = listed["wavelengthIndex"] = 1
        listed["dataType"], listed["dataTypeLabel"] = 99999 if label else 1, label
    return read(path)


def test_snirf_offsets_microseconds_and_processed_data(tmp_path):
    (light,) = _snirf(tmp_path / "a.snirf", dataOffset=[1000.0]).signals
    assert (light.rate_hz, light.samples[0], light.samples[-1]) == (10, 1000, 1001)
    (density,) = _snirf(tmp_path / "a.snirf", "dOD").signals
    assert_allclose(-np.log(density.samples), np.linspace(0, 1, 50), atol=1e-6)
    haemoglobin = _snirf(tmp_path / "a.snirf", "HbO")
    assert haemoglobin.signals[0].role == "ignore"
    assert "raw intensities" in haemoglobin.warnings[0]


def test_files_that_state_different_zones_are_brought_to_one_and_say_so(opened):
    cuff = opened("Time,SBP,DBP\n2024-05-01T10:00+02:00,120,80\n2024-05-01T10:30+02:00,118,78\n")
    notes = opened("Time,Event\n2024-05-01T08:10:00Z,tilt\n", "notes.csv")
    both = combine([cuff, notes])
    assert (both.clock_start, both.events) == (datetime(2024, 5, 1, 10), (Event(600, "tilt"),))
    assert any("converted to UTC+02:00" in warning for warning in both.warnings)
