"""Files in the layouts of real devices, against the right results that their README gives."""

from datetime import datetime

import numpy as np
import pytest
from pytest import approx

import analysis
from analysis.readers import read, role_spec
from tests.analysis.readers.samples import channels

START = datetime(2024, 3, 18, 10)
SNIRF = {f"S1-D1 {nm} nm": (f"nirs:{nm}:30", 10, 60) for nm in (760, 850)}
BIOPAC = {"ECG100C": ("ecg", 250, 30), "PPG100C": ("ppg", 250, 30)}
#: Each channel's role, rate and length in seconds; then the start, and words of each warning.
WAVEFORMS = {
    "labchart_noisy_ecg_blanks_clean_pressure.mat": (
        {"EKG": ("ecg", 250, 90), "Blodtryk": ("abp", 250, 90)}, START, []),
    "vscapture_NOM_PLETHWaveExport.csv": ({"NOM_PLETH": ("ppg", 125, 60)}, START, ["packets"]),
    "emotibit": (
        {"PG": ("ppg:530", 25, 60), "PI": ("ppg:940", 25, 60), "PR": ("ppg:660", 25, 60)},
        START, ["UTC"]),
    "shimmer_device_id_as_wavelength.csv": (
        {"Shimmer_A530_PPG_A13_CAL": ("ppg", 128, 20),
         "Shimmer_A530_Accel_LN_Y_CAL": ("accel:y", 128, 20)}, START, []),
    "shimmer_consensys.csv": ({"DEMO_PPG_A13_UNCAL": ("ppg", 128, 30)}, START, ["UTC"]),
    "labchart_trigger_taken_as_ecg.txt": ({"Push": ("ignore", 100, 60)}, START, ["is used"]),
    "stimulus_bursts_taken_as_ecg.csv": ({"Analog input": ("ignore", 100, 150)}, None, ["is used"]),
    "empatica_e4": (
        {"BVP": ("ppg", 64, 60), "ACC z": ("accel:z", 32, 60), "EDA": ("ignore", 4, 60),
         "TEMP": ("ignore", 4, 60)}, START, ["UTC"]),
    "opensignals_bitalino_ecg.txt": ({"A2": ("ecg", 1000, 15)}, START, []),
    "opensignals_ecg.h5": ({"CH1": ("ecg", 1000, 15)}, START, []),
    "snirf_optical_density.snirf": (SNIRF, START, ["optical density"]),
    "snirf_ms_with_aux_in_seconds.snirf": (
        SNIRF | {"accel_x": ("accel:x", 100, 60)}, START, ["another unit"]),
    "snirf_aux_times_all_zero.snirf": (
        SNIRF | {"accelerometer_1_x": ("accel:x", 100, 60)}, START, ["missing"]),
    "snirf_stim_one_column.snirf": (SNIRF, START, []),
    "polar_acc_xyz.txt": ({a: (f"accel:{a.lower()}", 52, 30) for a in "XYZ"}, START, []),
    "labchart_danish_hr_signalling_nan.mat": ({"EKG": ("ecg", 250, 30)}, START, []),
    "wfdb_iso_date.hea": ({"II": ("ecg", 250, 30)}, datetime(2014, 5, 8, 5, 5, 15), []),
    "wfdb_date_first.hea": ({"II": ("ecg", 250, 30)}, datetime(2020, 5, 5, 9, 49, 17), []),
    "wfdb_folder_in_names.hea": ({"II": ("ecg", 250, 30)}, None, []),
    "biopac_text_no_time.txt": (BIOPAC, None, []),
    "biopac_text_with_time.txt": (BIOPAC, None, []),
    "edf_longer_than_header.edf": ({"ECG II": ("ecg", 250, 30)}, START, ["runs on past"]),
    "acqknowledge_segment.mat": (BIOPAC, None, ["begins 100 s into"]),
}  # fmt: skip
#: The mean of each channel with this role, and how many values it has.
READINGS = {
    "vscapture_as3_rows_longer_than_header.csv": {"hr": (71.0, 25), "spo2": (97.5, 25)},
    "nonin_split_clock_columns.csv": {"hr": (77.1, 595), "spo2": (96.5, 595)},
    "beatscope_beats.txt": {"svr": (1249.5, 200), "rr": (800.3, 200), "sbp": (121.6, 200)},
    "polar_ppi.txt": {"rr": (775.8, 77)},
    "o2ring_oxygen_level.csv": {"spo2": (96.5, 300)},
    "empatica_e4": {"hr": (77.1, 50), "rr": (775.8, 77)},
}
DIARIES = {
    "cuff_year_month_day_hour_minute.csv": [],
    "cuff_space_separated_date_time.csv": [],
    "beurer_one_reading_before_clock_was_set.csv": ["2020-01-01 01:02"],
    "cuff_diary_three_years.csv": [],
}
NO_HEARTBEAT = ("labchart_trigger_taken_as_ecg.txt", "stimulus_bursts_taken_as_ecg.csv")


@pytest.fixture
def devices(data):
    return data / "devices"


def assert_warns_of(recording, words):
    assert len(recording.warnings) == len(words), recording.warnings
    assert all(word in warning for word, warning in zip(words, recording.warnings, strict=True))


def test_no_file_is_left_untested(devices):
    files = {path.name for path in devices.iterdir() if path.suffix not in (".md", ".dat")}
    assert files == {*WAVEFORMS, *READINGS, *DIARIES}


@pytest.mark.parametrize("name", WAVEFORMS)
def test_waveforms_have_their_role_rate_length_and_start(name, devices):
    recording, (expected, start, words) = read(devices / name), WAVEFORMS[name]
    found = {s.name: (role_spec(s), s.rate_hz, s.duration_s) for s in recording.signals}
    assert {channel: found.get(channel) for channel in expected} == expected
    assert recording.clock_start == start
    assert not any(signal.role_guessed for signal in recording.signals)
    assert_warns_of(recording, words)


@pytest.mark.parametrize(
    "name", [n for n in WAVEFORMS if n not in NO_HEARTBEAT and not n.startswith(("snirf", "polar"))]
)
def test_waveforms_give_the_heart_rate(name, devices):
    assert analysis.analyze(analysis.read(devices / name)).beats.hr_bpm.median() == approx(
        77, abs=1.5
    )


@pytest.mark.parametrize("name", NO_HEARTBEAT)
def test_a_trigger_or_a_stimulus_gives_no_beats_and_no_finding_about_the_heart(name, devices):
    found = analysis.analyze(analysis.read(devices / name))
    assert len(found.beats) == 0
    assert [finding["kind"] for finding in found.summary["findings"]] == ["signal"]


@pytest.mark.parametrize("name", READINGS)
def test_readings_have_their_role_and_values(name, devices):
    recording = read(devices / name)
    for role, (mean, count) in READINGS[name].items():
        found = {(round(s.values.mean(), 1), len(s.values)) for s in recording.series_of(role)}
        assert found == {(mean, count)}


@pytest.mark.parametrize("name", DIARIES)
def test_a_diary_gives_its_forty_readings(name, devices):
    recording = read(devices / name)
    for role, mean in (("cuff_sbp", 131.5), ("cuff_dbp", 81.3), ("hr", 64.6)):
        (series,) = recording.series_of(role)
        assert (len(series.values), series.values.mean()) == (40, approx(mean, abs=0.05))
    if "three_years" in name:
        assert series.duration_s // 86_400 == 1111
    else:
        assert recording.clock_start == datetime(2024, 3, 18, 7, 40)
        assert (
            series.duration_s
            == (datetime(2024, 4, 6, 16, 59) - recording.clock_start).total_seconds()
        )
    assert_warns_of(recording, DIARIES[name])


def test_the_particulars_of_each_file(devices):
    def opened(name):
        return read(devices / name)

    shifted = opened("vscapture_as3_rows_longer_than_header.csv")
    assert shifted.end_s == 120
    assert_warns_of(shifted, ["decimal commas"])
    assert list(opened("nonin_split_clock_columns.csv").series[0].time_s[[0, -1]]) == [5, 599]
    assert opened("o2ring_oxygen_level.csv").end_s == 299
    shimmer = opened("shimmer_device_id_as_wavelength.csv")
    assert shimmer.signals_of("ppg")[0].unit == "mV"
    assert shimmer.series_of("hr")[0].values.mean() == approx(77, abs=1)
    gravity = np.linalg.norm([axis.samples for axis in shimmer.signals_of("accel")], axis=0)
    assert gravity.mean() == approx(1, abs=0.02)
    e4 = opened("empatica_e4")
    assert (channels(e4)["HR"].time_s[0], [event.time_s for event in e4.events]) == (10, [30])
    assert e4.signal("ACC z").samples.mean() == approx(1, abs=0.05)
    assert opened("polar_acc_xyz.txt").signal("Z").samples.mean() == approx(-0.86, abs=0.005)
    (hr,) = opened("labchart_danish_hr_signalling_nan.mat").series_of("hr")
    assert hr.values.mean() == approx(77, abs=1)
    assert [event.time_s for event in opened("snirf_stim_one_column.snirf").events] == [5, 20, 40]
    ecg = opened("biopac_text_no_time.txt").signal("ECG100C")
    assert (ecg.unit, ecg.samples.mean()) == ("mV", approx(0.49, abs=0.005))
    assert opened("acqknowledge_segment.mat").signals[0].start_s == 100


def test_a_noisy_ecg_costs_no_beat_of_the_clean_pressure(devices):
    path = devices / "labchart_noisy_ecg_blanks_clean_pressure.mat"
    beats = analysis.analyze(analysis.read(path)).beats
    assert len(beats) == 116
    assert beats.sbp_mmhg.count() >= 115
    assert beats[beats.time_s.between(20, 55)].sbp_mmhg.count() >= 45
    assert beats.sbp_mmhg.median() == approx(170, abs=1)


@pytest.mark.parametrize(
    ("name", "rows", "columns"),
    [
        ("stress/beats_008.csv", 1440, ["sbp_mmhg", "hr_bpm", "pat_ms", "pep_ms"]),
        ("devices/beatscope_beats.txt", 200, ["sbp_mmhg", "hr_bpm", "sv_ml", "svr_dyn_s_cm5"]),
        ("devices/polar_ppi.txt", 77, ["hr_bpm"]),
    ],
)
def test_a_table_of_beats_gives_a_beat_for_each_row(name, rows, columns, data):
    beats = analysis.analyze(analysis.read(data / name)).beats
    assert len(beats) == rows
    assert (beats[columns].count() > 0.85 * rows).all()


@pytest.mark.parametrize("person", ["S01", "S02"])
def test_packets_of_several_wavelengths_open_at_their_rate_and_give_mw_delay(person, data):
    path = data / "multiwavelength" / f"{person}_rest_rebreath_raw_MultiWave.csv"
    recording = analysis.read(path, roles={"PPG2": "ppg:535", "PPG5": "ppg:940"})
    stamps = np.loadtxt(path, "datetime64[ms]", delimiter=",", skiprows=1, usecols=0)
    ppg = recording.signal("PPG2")
    assert ppg.rate_hz == approx(len(stamps) / (np.ptp(stamps).astype(float) / 1000), rel=1e-3)
    assert list(ppg.samples) == list(np.loadtxt(path, delimiter=",", skiprows=1, usecols=2))
    delay_ms = analysis.analyze(recording).beats.mw_delay_ms
    assert delay_ms.notna().mean() > 0.5
    assert (delay_ms.dropna() > 0).mean() > 0.8  # green trails infrared


@pytest.mark.parametrize(
    ("name", "former", "present"),
    [
        ("biopac_text_with_time.txt", "CH2", "PPG100C"),
        ("opensignals_bitalino_ecg.txt", "Channel 6", "A2"),
        ("shimmer_consensys.csv", "no_units", "DEMO_PPG_A13_UNCAL"),
        ("vscapture_NOM_PLETHWaveExport.csv", "Channel 1", "NOM_PLETH"),
        ("empatica_e4/BVP.csv", "Channel 1", "BVP"),
    ],
)
def test_a_role_given_under_a_channels_former_name_still_holds(name, former, present, devices):
    recording = analysis.read(devices / name, roles={former: "resp"})
    assert [signal.name for signal in recording.signals_of("resp")] == [present]
    assert recording.present_names([former]) == (present,)


@pytest.mark.parametrize(
    "name", ["empatica_e4/BVP.csv", "empatica_e4/IBI.csv", "emotibit/demo_PR.csv"]
)
@pytest.mark.parametrize(
    "saved",
    [
        lambda cells: ";".join(cell.replace(".", ",") for cell in cells),
        lambda cells: ",".join(f'"{cell}"' for cell in cells),
        lambda cells: ",".join([*cells, ""]),
    ],
)
def test_a_devices_file_survives_a_spreadsheet(name, saved, devices, tmp_path):
    path = tmp_path / (devices / name).name
    rows = (line.split(",") for line in (devices / name).read_text().splitlines())
    path.write_text("\n".join(map(saved, rows)) + "\n\n")
    found, original = (
        [(role_spec(c), c.duration_s) for c in read(each).channels]
        for each in (path, devices / name)
    )
    assert found == original
