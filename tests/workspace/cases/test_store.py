import gzip
import io
import shutil
import zipfile
from dataclasses import replace

import pandas as pd
import pytest

from analysis.core.edits import CalibrationPoint
from analysis.core.roles import Role
from analysis.errors import InputError
from analysis.readers import ChannelSetting, ReadOptions, Record, limits
from analysis.simulation.files import write_session
from tests.cases import session
from workspace.cases.case import Author, Case, DeviceMapping
from workspace.cases.grouping import likely_clock
from workspace.cases.store import Workspace
from workspace.disk import cache as cache_module

AUTHOR = Author("tester")


def _results(workspace, case_id, **edits):
    return workspace.results(case_id, workspace.history(case_id).get().case.edited(**edits))


def _case_of(workspace, **files):
    draft = workspace.draft()
    for name, data in files.items():
        draft.receive(name.replace("_", "."), len(data), 0, io.BytesIO(data))
    case_id = workspace.create_case(Case("A case"), draft, AUTHOR, {})
    return case_id, workspace.history(case_id).get().case


@pytest.fixture
def stages_run(monkeypatch):
    """The names of the stages that were computed and not found in the cache."""
    names = []
    call = cache_module.StageCache.__call__

    def counted(self, stage, /, *arguments):
        if self.get(self.key(stage.__module__, stage.__qualname__, arguments)) is None:
            names.append(stage.__name__)
        return call(self, stage, *arguments)

    monkeypatch.setattr(cache_module.StageCache, "__call__", counted)
    return names


def test_an_edit_recomputes_only_what_lies_after_it(workspace, case_id, stages_run):
    _results(workspace, case_id)
    slow = {"detect_r_peaks", "detect_pulses", "measure_beats", "align", "predict_beats"}
    assert slow <= set(stages_run)
    stages_run.clear()
    reopened = Workspace(workspace.root)
    moved = _results(reopened, case_id, calibration_points=(CalibrationPoint(60, 150, 90),))
    reopened.cache.close()
    assert moved.table["sbp_mmhg"].median() > 135
    assert not slow & set(stages_run)


@pytest.mark.parametrize("harm", ["delete", "garble", "truncate"])
def test_a_lost_or_damaged_cache_loses_nothing(workspace, case_id, harm):
    before = _results(workspace, case_id).table
    workspace.cache.close()
    copy = shutil.copytree(workspace.root, workspace.root.with_name("copy"))
    for path in [path for path in (copy / "cache").rglob("*") if path.is_file()]:
        data = path.read_bytes()
        path.unlink()
        if harm != "delete":
            path.write_bytes(data[::-1] if harm == "garble" else data[: len(data) // 2])
    reopened = Workspace(copy)
    reopened.prepare(case_id, reopened.history(case_id).get(), lambda share, doing: None)
    pd.testing.assert_frame_equal(_results(reopened, case_id).table, before)
    reopened.cache.close()
    again = Workspace(copy)
    assert again.is_ready(again.history(case_id).get().case)
    again.cache.close()


def test_a_bad_file_is_set_aside_and_the_rest_are_analysed(workspace, tmp_path):
    header, samples = (path.read_bytes() for path in write_session(session(), tmp_path).sensor[:2])
    case_id, case = _case_of(
        workspace, sensor_hea=header, sensor_dat=samples, junk_csv=bytes(range(256))
    )
    errors = {file.name: workspace.load(case_id, file).error for file in case.files}
    assert errors["sensor.hea"] is None
    assert "junk.csv" in errors["junk.csv"]
    assert len(_results(workspace, case_id).time_s) > 200


def test_a_header_added_later_completes_its_samples(workspace, tmp_path):
    header, samples = write_session(session(), tmp_path).sensor[:2]
    case_id, case = _case_of(workspace, sensor_dat=samples.read_bytes())
    assert "sensor.hea" in workspace.load(case_id, case.files[0]).error
    draft = workspace.draft()
    draft.receive("sensor.hea", header.stat().st_size, 0, io.BytesIO(header.read_bytes()))
    [whole], replaced = workspace.take_files(case_id, case, draft, {})
    assert replaced == case.files
    assert workspace.load(case_id, whole).recording.signals


def test_a_device_mapping_applies_to_its_next_file_alone(workspace):
    table = b"Ch1,Ch2\n" + b"".join(b"%d,%d\n" % (i % 7, i % 5) for i in range(3000))
    earlier_id, earlier = _case_of(workspace, a_csv=table)
    options = ReadOptions(rate_hz=250, channels=(ChannelSetting("Ch2", "ppg:515"),))
    workspace.mappings.save(DeviceMapping("Patch", ".csv", ("Ch1", "Ch2"), options))
    case_id, case = _case_of(workspace, b_csv=table, c_csv=table.replace(b"Ch2", b"Other"))
    mapped, other = (workspace.load(case_id, file) for file in case.files)
    signal = mapped.recording.signal("Ch2")
    assert (mapped.mapping, signal.role, signal.rate_hz) == ("Patch", Role.PPG, 250)
    assert other.question.flag.startswith("--rate")
    assert workspace.load(earlier_id, earlier.files[0]).question


def test_a_file_arrives_in_chunks_and_a_repeated_chunk_does_no_harm(workspace):
    draft = workspace.draft()
    for offset, chunk in ((0, b"abc"), (3, b"def"), (3, b"def")):
        draft.receive("a.csv", 8, offset, io.BytesIO(chunk))
        assert draft.records() == []
    draft.receive("a.csv", 8, 6, io.BytesIO(b"gh"))
    assert draft.records()[0].path.read_bytes() == b"abcdefgh"


@pytest.mark.parametrize(
    ("size", "offset", "message"),
    [(limits.MAX_FILE_BYTES + 1, 0, "the limit is"), (2, 0, "grew"), (9, 5, "interrupted")],
)
def test_a_bad_chunk_is_refused(workspace, size, offset, message):
    with pytest.raises(InputError, match=message):
        workspace.draft().receive("a.csv", size, offset, io.BytesIO(b"abc"))


@pytest.mark.parametrize("name", ["../../a.csv", "/a.csv", "..\\..\\a.csv", "C:\\a.csv"])
def test_an_upload_stays_inside_its_draft(workspace, name):
    draft = workspace.draft()
    draft.receive(name, 1, 0, io.BytesIO(b"x"))
    [stored] = workspace.root.parent.rglob("a.csv")
    assert stored.is_relative_to(workspace.root / "incoming" / draft.token)


def test_a_zip_becomes_its_files(workspace):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("cuff.csv", "Time (s),SBP,DBP\n10,120,80\n")
        archive.writestr("reference.csv", "Time (s),HR\n0,60\n1,61\n")
    _, case = _case_of(workspace, study_zip=packed.getvalue())
    assert [(file.name, file.clock) for file in case.files] == [
        ("cuff.csv", "sensor"),
        ("reference.csv", "reference"),
    ]


def test_two_records_with_one_name_are_both_kept(workspace, tmp_path):
    draft = workspace.draft()
    for folder in ("a", "b"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "data.csv").write_text(folder)
        draft.copy_in(Record(tmp_path / folder / "data.csv"))
    assert [record.path.read_text() for record in draft.records()] == ["a", "b"]


def test_only_a_name_that_says_so_is_taken_for_the_reference():
    names = ["reference_abp.csv", "Ref-1.edf", "preference.csv", "reflectance.csv"]
    assert [likely_clock(name) for name in names] == ["reference", "reference", "sensor", "sensor"]


@pytest.mark.parametrize("unknown", ["..", "nothing", "../cases", ""])
def test_an_unknown_case_is_refused(workspace, unknown):
    with pytest.raises(InputError, match="no case"):
        workspace.history(unknown)


def test_changing_a_role_keeps_the_other_channels_beats(workspace, case_id, stages_run):
    case = workspace.history(case_id).get().case
    workspace.results(case_id, case)
    stages_run.clear()
    options = replace(case.files[0].options, channels=(ChannelSetting("PPG_900nm", "ignore"),))
    results = workspace.results(case_id, case.with_file(case.files[0].path, options=options))
    assert "mw_delay_ms" in results.unavailable
    assert not {"detect_r_peaks", "detect_pulses"} & set(stages_run)


def _packed(name, data):
    if name.endswith(".gz"):
        return gzip.compress(data)
    if name.endswith(".zip"):
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            archive.writestr("export.csv", data)
        return packed.getvalue()
    return data


@pytest.mark.parametrize("name", ["export.csv", "export.csv.gz", "export.zip", "day/export.csv"])
def test_uploads_with_one_name_are_all_kept(workspace, name):
    draft, sent = workspace.draft(), [b"first", b"second", b"third"]
    for data in sent:
        packed = _packed(name, data)
        draft.receive(name, len(packed), 0, io.BytesIO(packed))
    assert sorted(record.path.read_bytes() for record in draft.records()) == sent


def test_the_same_file_dropped_twice_is_kept_once(workspace):
    draft = workspace.draft()
    for _ in range(2):
        draft.receive("export.csv", 3, 0, io.BytesIO(b"abc"))
    assert len(draft.records()) == 1


def test_two_records_with_the_same_header_each_keep_their_own_samples(workspace):
    draft, header = workspace.draft(), b"a 1 125 2\na.dat 16 200 16 0 0 0 0 II\n"
    for name, data in (
        ("a.hea", header),
        ("a.dat", b"1111"),
        ("a.dat", b"2222"),
        ("a.hea", header),
    ):
        draft.receive(name, len(data), 0, io.BytesIO(data))
    assert [each.companions[0].read_bytes() for each in draft.records()] == [b"1111", b"2222"]


def test_a_mapping_saved_under_former_names_still_fits_its_device(workspace, data):
    options = ReadOptions(channels=(ChannelSetting("CH2", "resp"),))
    workspace.mappings.save(DeviceMapping("Rig", ".txt", ("CH1", "CH2"), options))
    export = (data / "devices" / "biopac_text_with_time.txt").read_bytes()
    case_id, case = _case_of(workspace, rig_txt=export)
    loaded = workspace.load(case_id, case.files[0])
    assert (loaded.mapping, loaded.recording.signal("PPG100C").role) == ("Rig", Role.RESP)
    assert _results(workspace, case_id, reference_channels=("CH2",)).references
