from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.core.levels import Pyramid, build_levels
from analysis.core.recording import Signal
from components.plots import traces

COUNT = 1_000_003
BINS = 20  # so few that a million samples reach the second level


def with_levels(samples):
    return Signal("ECG", samples, 1.0, levels=Pyramid(samples, build_levels(samples)))


@given(
    at=st.integers(0, COUNT - 1),
    before=st.floats(0, 6.1),
    after=st.floats(0, 6.1),
    height=st.sampled_from([-9, 9]),
)
def test_a_one_sample_spike_shows_in_its_place_at_any_zoom(at, before, after, height):
    samples = np.zeros(COUNT, np.float32)
    samples[max(at - 1, 0)] = np.nan
    samples[at] = height
    span = (max(at - 10**before, 0), min(at + 10**after, COUNT))
    time_s, values = traces.waveform(with_levels(samples), span, BINS)
    assert len(values) <= 3 * BINS
    (shown_s,) = set(time_s[values == height])
    assert abs(shown_s - at) <= 1.5 * (span[1] - span[0]) / BINS + 1


def test_a_wide_view_is_drawn_from_the_levels_and_not_from_the_samples():
    samples = np.ones(COUNT, np.float32)
    signal = with_levels(samples)
    samples[:] = 2
    assert set(traces.waveform(signal, (0, COUNT))[1]) == {1}
    assert set(traces.waveform(signal, (0, 5000))[1]) == {2}


def test_levels_are_not_used_for_other_samples():
    signal = with_levels(np.ones(COUNT, np.float32))
    assert set(traces.waveform(replace(signal, samples=-signal.samples), (0, COUNT))[1]) == {-1}


def test_a_gap_stays_a_gap():
    samples = np.ones(COUNT, np.float32)
    samples[COUNT // 2 :] = np.nan
    _, values = traces.waveform(with_levels(samples), (0, COUNT))
    assert np.isnan(values).mean() == pytest.approx(0.5, abs=0.01)
