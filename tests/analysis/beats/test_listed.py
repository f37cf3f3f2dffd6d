import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from analysis.core.edits import Edits
from analysis.core.recording import Recording, Series
from analysis.core.roles import Role
from analysis.pipeline import run
from analysis.readers import read
from tests.analysis.beats.waves import ECG, beat_times, channel, wave


def table(time_s, **columns):
    series = (Series(n, time_s, v, Role(n), per_beat=True) for n, v in columns.items())
    return Recording("table", series=tuple(series))


def test_a_laboratorys_table_gives_a_beat_per_row_with_its_own_values(data):
    path = data / "stress" / "beats_008.csv"
    theirs, ours = pd.read_csv(path), run(read(path), {}, Edits()).table
    assert_allclose(ours.time_s, theirs["Time (s)"])
    assert_allclose(ours.sbp_mmhg, theirs["SBP (mmHg)"])
    for column, title in (("hr_bpm", "HR (bpm)"), ("pat_ms", "PAT (ms)"), ("pep_ms", "PEP (ms)")):
        assert ours[column].count() > 0.9 * theirs[title].count()
        assert (ours[column] - theirs[title]).abs().quantile(0.95) < 0.5
    assert (ours.rhythm == "irregular").sum() == 0


@pytest.mark.parametrize("shift", [0, -1], ids=["interval ended", "interval begun"])
def test_missing_rows_are_neither_a_slow_heart_nor_a_pause(shift):
    time_s = beat_times()
    rr_ms = np.roll(1000 * np.diff(time_s, prepend=time_s[0] - 0.85), shift)
    kept = (np.arange(len(time_s)) % 40 != 20) & (np.abs(time_s - 60) > 5)
    results = run(table(time_s[kept], rr=rr_ms[kept]), {}, Edits())
    assert results.table.hr_bpm.min() > 60
    assert not [f for f in results.findings if f.kind == "rhythm"]


def test_a_tables_own_flow_is_shown_and_is_no_check_on_itself():
    time_s = beat_times()
    ones = np.ones(len(time_s))
    results = run(table(time_s, sbp=120 * ones, dbp=80 * ones, co=5 + time_s / 100), {}, Edits())
    assert_allclose(results.table.co_l_min, 5 + time_s / 100)
    assert results.table.sv_ml.median() == pytest.approx(80, abs=3)
    assert "co_l_min" not in results.agreement.comparisons


def test_a_table_as_the_reference_gives_each_beat_its_own_pressure():
    time_s = beat_times(variation=0.05)
    sbp = 120 + np.arange(len(time_s)) % 7.0
    sensor = Recording("ecg", (channel(wave(time_s, ECG), Role.ECG),))
    reference = table(time_s[10:] - 5, sbp=sbp[10:], dbp=sbp[10:] - 40)
    assert_allclose(
        run(sensor, {"reference": reference}, Edits()).table.ref_sbp_mmhg[10:], sbp[10:]
    )
