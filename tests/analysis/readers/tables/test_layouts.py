import numpy as np
import pytest

from analysis.core.recording import Event, Subject


@pytest.mark.parametrize(
    "text",
    [
        "Time (s),SBP,DBP\n144,83,46\n1035,95,52\nMean,89,49\n",
        "Zeit [s];Systolisch;Diastolisch\n144;83;46\n1.035;95;52\n",
        "Time (s)  SBP  DBP\n   144   83   46\n  1035   95   52\n",
        "# time_s,sbp,dbp\n144,83,46\n1035,95,52\n",
        "# time_s sbp dbp\n1.44e+02 83 46\n1.035e+03 95 52\n",
        "sep=;\nTime;BP\n144 s;83/46 mmHg\n1035 s;95 / 52 mmHg\n",
        "Time (min),NIBP\n2.4,83/46 (58)\n17.25,95/52 (65)\n",
        ",Time (s),SBP,DBP\n0,144,83,46\n1,1035,95,52\n",
        "No,Patient,Time (s),SBP,DBP\n1,Jane Roe,144,83,46\n2,Jane Roe,1035,95,52\n",
        ",Cuff,\nTime,SBP,DBP\n(s),(mmHg),(mmHg)\n144,83,46\nTime,SBP,DBP\n1035,95,52\n",
        "Time (s),Parameter,Value\n144,SBP,83\n144,DBP,46\n1035,SBP,95\n1035,DBP,52\n",
        "Name,Date,Age,Sex\nRoe,2024-05-01,54,F\n\nTime (s),SBP,DBP\n144,83,46\n1035,95,52\n",
        "Time (s), SBP, DBP\n1035, 95, 52\n144, 83, 46\n600, ERR, ERR\n",
        "144,83,46\n1035,95,52\n",
        "144,83/46\n1035,95/52\n",
    ],
)
def test_cuff_tables_as_people_type_them_give_the_same_readings(text, opened):
    recording = opened(text)
    found = [(list(s.time_s), list(s.values)) for s in recording.series_of("cuff_sbp", "cuff_dbp")]
    assert found == [([144, 1035], [83, 95]), ([144, 1035], [46, 52])]
    assert not recording.events
    assert "Roe" not in repr(recording)


def test_a_home_cuff_export_runs_for_months_newest_first(opened):
    recording = opened(
        "Date,Time,Systolic (mmHg),Diastolic (mmHg),Pulse (bpm),Symptoms,Notes\n"
        "Mar 1 2025,08:00,114,74,47,-,-\nJan 1 2025,08:00,117,76,50,-,after a walk\n"
    )
    assert [series.role for series in recording.series] == ["cuff_sbp", "cuff_dbp", "hr"]
    assert list(recording.series[0].time_s) == [0, 59 * 86_400]
    assert recording.events == (Event(0, "after a walk"),)


@pytest.mark.parametrize(
    ("title", "day", "night"),
    [("Period", "Awake", "Asleep"), ("Sleep", 0, 1), ("wake", "TRUE", "FALSE")],
)
def test_day_and_night_become_the_awake_flag(title, day, night, opened):
    recording = opened(f"Time,SYS,DIA,{title}\n22:00,130,80,{day}\n02:00,110,60,{night}\n")
    assert list(recording.series_of("wake")[0].values) == [1, 0]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Начало нагрузки", "cp1251"),
        ("开始输液，血压下降", "gbk"),
        ("輸液を開始", "cp932"),
        ("수액 투여 시작", "cp949"),
        ("Übelkeit", "cp1252"),
    ],
)
def test_a_windows_code_page_is_recognised_and_named(text, encoding, opened):
    recording = opened(f"Time (s),Event\n10,{text}\n", encoding=encoding)
    assert recording.events == (Event(10, text),)
    assert "encoding" in recording.warnings[0]


def test_an_events_table_needs_no_header(opened):
    assert opened("10,tilt up\n90,rest\n").events == (Event(10, "tilt up"), Event(90, "rest"))


def test_a_label_held_beside_samples_is_one_event(opened):
    rows = "".join(f"{i / 10},{i},{'tilt' if 10 <= i <= 20 else ''}\n" for i in range(40))
    assert opened("Time (s),ABP,Marker\n" + rows).events == (Event(1, "tilt", 2),)


def test_the_preamble_gives_the_subject_and_says_what_is_simulated(opened):
    recording = opened(
        "# Simulated by hemoreview\n# Name: Jane Roe\n# Age: 54, Sex: F, Height: 1.68 m\n"
        "t,ecg\n0,1\n0.01,2\n"
    )
    assert (recording.simulated, recording.subject) == (True, Subject(54, "f", 168))
    assert "Roe" not in repr(recording)


def test_a_bad_cell_deep_in_a_large_file_is_blank_and_reported(opened):
    rows = [f"{i / 100},{i % 7}" for i in range(30_000)]
    rows[25_000] = "250.0,lead off"
    recording = opened("Time (s),ECG\n" + "\n".join(rows))
    assert list(np.flatnonzero(np.isnan(recording.signals[0].samples))) == [25_000]
    assert "data row 25001" in recording.warnings[0]


def test_one_column_with_decimal_commas_is_not_two(opened):
    (signal,) = opened("ECG\n0,5\n-1,25\n\n2\n", rate_hz=100).signals
    assert np.array_equal(signal.samples, [0.5, -1.25, np.nan, 2], equal_nan=True)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("Time (s),Event\n10,ephedrine, 5 mg\n30,rest\n", ["ephedrine, 5 mg", "rest"]),
        ("Event,Time (s)\n#1 bolus,10\nmax,30\n", ["#1 bolus", "max"]),
        ("Time (s),Event\n10,1\n30,tilt\n", ["1", "tilt"]),
        ("name,start,end\ntilt,10,10\nrest,30,30\n", ["tilt", "rest"]),
    ],
)
def test_no_event_is_lost_for_how_it_is_worded(text, labels, opened):
    assert opened(text).events == (Event(10, labels[0]), Event(30, labels[1]))


def test_tables_side_by_side_keep_their_own_times_and_units(opened):
    rows = "".join(f"{i * 2},500,{i / 100},12\n" for i in range(50))
    ecg, abp = opened("Time/ms,ECG in uV,Time/s,ABP/kPa\n" + rows).signals
    assert (ecg.rate_hz, abp.rate_hz) == (500, 100)
    assert (ecg.samples[0], abp.samples[0]) == pytest.approx((0.5, 90.0074))


def test_a_name_above_untitled_columns_is_not_taken_for_their_titles(opened):
    recording = opened("Patient,Jane Roe\n5,2\n3,1\n4,2\n", rate_hz=100)
    assert [signal.name for signal in recording.signals] == ["Channel 1", "Channel 2"]
