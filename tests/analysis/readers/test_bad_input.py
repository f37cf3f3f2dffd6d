import gzip
import subprocess
import sys
import time
import tracemalloc
import zipfile

import h5py
import openpyxl
import pytest
from numpy.testing import assert_allclose

from analysis.errors import InputError
from analysis.readers import find_records, limits, read, unpack
from analysis.readers.isolation import ChildDiedError, call_apart
from tests.analysis.readers import samples


@pytest.mark.slow
def test_a_crash_or_a_hang_in_a_library_spares_the_caller(tmp_path):
    path = samples.write_matlab(tmp_path)
    original = path.read_bytes()
    # An unknown type for the first variable's numbers, on which SciPy's reader crashes.
    path.write_bytes(original.replace(b"ECG\0\x09\0", b"ECG\0\x08\0"))
    with pytest.raises(InputError, match="damaged"):
        read(path)
    with pytest.raises(ChildDiedError):
        call_apart(time.sleep, 60, timeout_s=0.1)
    path.write_bytes(original)
    assert len(read(path).signals) == 2


def test_a_dat_without_its_header_names_it_and_the_reverse(tmp_path):
    header = samples.write_wfdb(tmp_path)
    text = header.read_text()
    header.unlink()
    (record,) = find_records([tmp_path / "a.dat", tmp_path / ".DS_Store"])
    with pytest.raises(InputError, match=r"a\.hea"):
        read(record.path)
    header.write_text(text)
    record.path.unlink()
    with pytest.raises(InputError, match=r"a\.dat"):
        read(header)


@pytest.mark.parametrize("name", ["../a.dat", "/a.dat", "sub\\a.dat", "file://a.dat"])
def test_a_header_can_name_only_files_beside_it(name, tmp_path):
    text = samples.write_wfdb(tmp_path).read_text()
    (tmp_path / "upload").mkdir()
    (tmp_path / "upload/a.hea").write_text(text.replace("a.dat", name))
    with pytest.raises(InputError, match="beside it"):
        read(tmp_path / "upload/a.hea")


@pytest.mark.parametrize(
    ("write", "cut"),
    [(samples.write_wfdb, "a.dat"), (samples.write_edf, "a.edf"), (samples.write_vital, "a.vital")],
)
def test_a_truncated_file_opens_as_far_as_it_goes(write, cut, tmp_path):
    path = write(tmp_path)
    raw = (tmp_path / cut).read_bytes()
    (tmp_path / cut).write_bytes(raw[: len(raw) * 3 // 4])
    recording = read(path)
    ecg = recording.signal("ECG").samples
    assert len(ecg) >= 100
    assert_allclose(ecg, samples.ECG[: len(ecg)], atol=2e-3)
    assert "cut short" in recording.warnings[0]


def test_a_row_cut_inside_a_number_is_left_out(opened):
    recording = opened("Time (s),SBP,DBP\n60,120,80\n300,118,78\n600,11")
    assert list(recording.series[0].values) == [120, 118]
    assert "cut short" in recording.warnings[0]


def test_claims_and_stray_stamps_allocate_nothing(tmp_path, opened):
    header = samples.write_wfdb(tmp_path)
    read(header)
    header.write_text(header.read_text().replace(" 400", " 4000000000", 1))
    rows = "".join(f"{i / 1000},1\n" for i in range(100))
    tracemalloc.start()
    try:
        assert len(read(header).signals[0].samples) == 400
        for stray_s in (3e8, 500_000):
            with pytest.raises(InputError, match="stray time stamp"):
                opened(f"Time (s),ECG\n{rows}{stray_s},1\n")
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("Time,ECG\n", "no rows"),
        ("Dear colleague,\nsee attached.\n", "no rows"),
        ('{"ecg": [1, 2]}', "JSON"),
        ("\x01\x02\x03\x04" * 99, "not in a format"),
        ('Time (s),Event\n10,"tilt\n30,rest\n', "quotation mark"),
        ("SBP,DBP\n120,80\n118,78\n", "no time column"),
        ("Time (s),ECG\n0,0,1,5\n0,01,1,6\n", "more cells"),
        ("t," + ",".join(f"c{i}" for i in range(600)) + "\n" + "1," * 600 + "1\n", "limit is 512"),
        ("Time,BP\n2024-05-01 10:00,120/80\n2042-05-01 10:30,118/78\n", "stray time stamp"),
        ("Time (s),ECG\n" + "".join(f"{i % 100 / 100},{i}\n" for i in range(200)), "starts again"),
    ],
    ids=range(11),
)
def test_a_refusal_names_the_file_and_the_cause(text, cause, opened):
    with pytest.raises(InputError, match=cause) as refusal:
        opened(text)
    assert "table.csv" in str(refusal.value)


def test_files_past_the_size_limits_are_refused_and_leave_nothing(tmp_path, monkeypatch):
    (tmp_path / "a.gz").write_bytes(gzip.compress(bytes(5000)))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more"):
        unpack(tmp_path / "a.gz", tmp_path / "out")
    assert not list((tmp_path / "out").iterdir())
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="the limit is"):
        read(samples.write_csv(tmp_path))


def test_an_archive_writes_nothing_outside_its_folder(tmp_path):
    for name in ("../escaped.csv", "a\\..\\..\\escaped.csv", str(tmp_path / "escaped.csv")):
        with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
            archive.writestr(name, "1")
        with pytest.raises(InputError, match="outside"):
            unpack(tmp_path / "a.zip", tmp_path / "out")
        assert not (tmp_path / "escaped.csv").exists()


@pytest.mark.parametrize("way", ["link", "storage", "virtual", "claim"])
def test_hdf5_can_neither_reach_other_files_nor_claim_what_it_lacks(way, tmp_path):
    other = str(samples.write_matlab_73(tmp_path))
    with h5py.File(tmp_path / "a.snirf", "w") as file:
        if way == "link":
            file["nirs"] = h5py.ExternalLink(other, "rec")
        elif way == "storage":
            file.create_dataset("nirs/data1/time", (9,), "u1", external=[(other, 0, 9)])
        elif way == "virtual":
            layout = h5py.VirtualLayout((2, 400), "f8")
            layout[:] = h5py.VirtualSource(other, "rec/data", (2, 400))
            file.create_virtual_dataset("nirs/data1/time", layout)
        else:
            file.create_dataset("nirs/data1/time", (10**9,), "f8", chunks=True)
    with pytest.raises(InputError, match="claims more" if way == "claim" else "other files"):
        read(tmp_path / "a.snirf")


def test_a_cell_in_the_far_corner_of_a_sheet_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZ100000"] = "Time", 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="stray cells"):
        read(tmp_path / "a.xlsx")


def test_one_bad_file_in_a_folder_is_only_a_warning(tmp_path):
    samples.write_csv(tmp_path)
    (tmp_path / "readme.txt").write_text("Recorded in theatre.")
    recording = read(tmp_path)
    assert len(recording.signals) == 2
    assert "readme.txt" in recording.warnings[0]


def test_importing_the_readers_loads_no_format_library():
    code = "import sys, analysis.readers; print({'pandas', 'wfdb', 'h5py'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
