from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.beats import chunks
from analysis.core.filters import low_pass
from analysis.core.roles import Role
from tests.analysis.beats.waves import ECG, PULSE, analysed, beat_times, changed, channel, wave

RNG = np.random.default_rng(0)
WHITE = RNG.normal(size=250 * 120)
TIME_S = np.arange(len(WHITE)) / 250
NOT_A_HEART = {
    "flat": np.ones(len(WHITE)),
    "empty": WHITE * np.nan,
    "too short": WHITE[:100],
    "white noise": WHITE,
    "wander": WHITE.cumsum(),
    "slow noise": low_pass(WHITE, 250, 2),
    "clicks": RNG.standard_cauchy(len(WHITE)),
    "flickering last bit": WHITE > 2.5,
    "mains hum": np.sin(2 * np.pi * 50.02 * TIME_S) + WHITE / 100,
    "tremor": np.sin(2 * np.pi * 8 * TIME_S) + WHITE / 20,
    "breathing": np.sin(2 * np.pi * 0.25 * TIME_S) + WHITE / 100,
    "coarse drift": np.round(TIME_S),
    "mostly holes": np.where(WHITE > 0, np.inf, WHITE),
}
HEART = (
    wave(beat_times(duration_s=30), ECG, 250, 30),
    wave(beat_times(duration_s=30), PULSE, 250, 30),
)


@pytest.mark.parametrize("role", [Role.ECG, Role.PPG, Role.ABP])
@pytest.mark.parametrize("kind", NOT_A_HEART)
def test_no_beats_are_invented(kind, role):
    detections, beats = analysed(channel(NOT_A_HEART[kind], role, name="Ch2"))
    assert len(beats) == 0
    assert detections.good_share == {"Ch2": 0}
    assert "‘Ch2’" in detections.warnings[0]
    assert set(beats.unavailable) == {"hr_bpm", "pat_ms"}


def test_three_seconds_give_a_heart_rate(bidmc):
    _, beats = analysed(*(replace(s, samples=s.between(200, 203)[1]) for s in bidmc(1).signals))
    assert np.nanmedian(beats.hr_bpm) == pytest.approx(91, abs=2)


def test_results_do_not_depend_on_the_chunks(theatre, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_S", 4000)
    whole, whole_beats = analysed(*theatre.signals)
    monkeypatch.setattr(chunks, "CHUNK_S", 170)
    pieces, piece_beats = analysed(*theatre.signals)
    assert piece_beats.time_s == pytest.approx(whole_beats.time_s, abs=1e-5)
    assert piece_beats.pat_ms == pytest.approx(whole_beats.pat_ms, abs=0.01, nan_ok=True)
    assert np.array_equal(piece_beats.fault, whole_beats.fault)
    notch_s = whole.pulses["PLETH"].notch_s
    assert pieces.pulses["PLETH"].notch_s == pytest.approx(notch_s, abs=1e-6, nan_ok=True)


@given(
    count=st.integers(0, 7500),
    rate_hz=st.sampled_from([5.0, 62.4725, 125.0, 250.0, 999.0]),
    start_s=st.sampled_from([0.0, 0.0031, 1500.0]),
    damage=st.lists(
        st.tuples(st.floats(0, 30), st.floats(0, 10), st.sampled_from([np.nan, np.inf, 0, 1e9])),
        max_size=4,
    ),
)
def test_any_damage_gives_ordered_beats_and_no_error(count, rate_hz, start_s, damage):
    signals = [
        channel(HEART[0][:count], Role.ECG, rate_hz),
        channel(HEART[1][:count], Role.PPG, rate_hz),
        channel(HEART[1][:count] * 40 + 70, Role.ABP, rate_hz, unit="mmHg", start_s=start_s),
        channel(HEART[0][: count // 2], Role.ECG, rate_hz, name="late", start_s=start_s),
    ]
    for from_s, length_s, value in damage:
        signals = [changed(s, from_s, from_s + length_s, lambda _, v=value: v) for s in signals]
    detections, beats = analysed(*signals)
    assert (np.diff(beats.time_s) > 0).all()
    assert all(0 <= share <= 1 for share in detections.good_share.values())
    assert np.isfinite(beats.hr_bpm).any() != ("hr_bpm" in beats.unavailable)
