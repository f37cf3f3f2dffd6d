import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from analysis.readers import read

RNG = np.random.default_rng(0)
INTERVAL_S = (0.8 + 0.05 * np.sin(np.arange(120) / 2) + RNG.normal(0, 0.01, 120)).round(3)
BEAT_S = np.cumsum(INTERVAL_S).round(3)
SBP = (120 + RNG.normal(0, 4, 120)).round(1)
ROLES = {"PPG": "ppg_amplitude", "dZ/dt": "ignore"} | {
    title: title.lower() for title in ("HR", "PAT", "PEP", "SBP", "DBP")
}


def table(**columns):
    return pd.DataFrame(columns).rename(columns={"t": "Time (s)"}).to_csv(index=False)


def test_laboratory_tables_give_each_value_at_its_own_beat(data):
    paths = sorted(data.glob("stress/beats_*.csv"))
    assert len(paths) == 18
    for path in paths:
        ours, theirs = read(path), pd.read_csv(path, index_col=0).dropna(axis=1, how="all")
        assert not ours.signals
        assert [s.role for s in ours.series] == [ROLES[title.split()[0]] for title in theirs]
        for series, (_, column) in zip(ours.series, theirs.items(), strict=True):
            column = column[column > 0] if series.role in ("pat", "pep") else column.dropna()
            assert series.per_beat
            assert_allclose(series.time_s, column.index)
            assert_allclose(series.values, column)


def test_their_phases_are_events_with_ends(data):
    for path in data.glob("stress/phases_*.csv"):
        events = [(e.time_s, e.end_s, e.text) for e in read(path).events]
        assert events == list(pd.read_csv(path).itertuples(index=False, name=None))


@pytest.mark.parametrize(
    "columns",
    [
        {"t": BEAT_S, "HR": (60 / INTERVAL_S).round(), "SBP": SBP},
        {"t": BEAT_S, "IBI (ms)": 1000 * np.roll(INTERVAL_S, -1), "SBP": SBP},
        {"t": BEAT_S, "SBP": SBP, "DBP": SBP - 40},
        {"Beat": np.arange(120), "RRI": 1000 * INTERVAL_S, "sBP": SBP},
        {"Beat": np.arange(120), "HR": 60 / INTERVAL_S, "sBP": SBP},
        {"t": BEAT_S.round(), "RR (ms)": 1000 * INTERVAL_S, "SBP": SBP},
    ],
    ids=["hr", "next interval", "pressures alone", "no time", "no time or interval", "coarse"],
)
def test_rows_that_keep_step_with_the_heart_are_beats(columns, opened):
    for series in opened(table(**columns)).series:
        assert series.per_beat
        assert_allclose(np.diff(series.time_s), INTERVAL_S[1:], atol=1e-5)


@pytest.mark.parametrize("hr_bpm", [60, 60 + np.arange(120) % 3 - 1, 75])
@pytest.mark.parametrize("jitter_s", [0, 0.02])
@pytest.mark.parametrize("step_s", [1, 1.024, 60])
def test_a_monitors_trend_is_not_beats_even_at_60_bpm(step_s, jitter_s, hr_bpm, opened):
    time_s = (step_s * np.arange(120) + np.random.default_rng(1).uniform(0, jitter_s, 120)).round(3)
    for columns in ({"HR": hr_bpm, "SBP": SBP}, {"SBP": SBP}):
        assert not any(s.per_beat for s in opened(table(t=time_s, **columns)).series)


def test_a_cuff_reading_held_beside_the_beats_is_not_one_of_them(opened):
    held = np.repeat([120, 131, 126], 40)
    hr, cuff = opened(table(t=BEAT_S, HR=60 / INTERVAL_S, NIBP_sys=held)).series
    assert (hr.per_beat, cuff.per_beat, cuff.role) == (True, False, "cuff_sbp")
