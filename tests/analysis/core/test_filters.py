import numpy as np
import pytest
from scipy import signal

from analysis.core import filters
from analysis.core.filters import band_pass, low_pass

NOISE = np.random.default_rng(0).normal(size=30_000)


@pytest.mark.parametrize(
    ("ours", "edges", "kind"), [(band_pass, (0.5, 5), "bandpass"), (low_pass, (5,), "lowpass")]
)
def test_away_from_the_ends_it_is_scipys_zero_phase_butterworth(ours, edges, kind):
    sections = signal.butter(4, np.squeeze(edges), kind, fs=100, output="sos")
    expected = signal.sosfiltfilt(sections, NOISE)
    assert ours(NOISE, 100, *edges)[3000:-3000] == pytest.approx(expected[3000:-3000], abs=1e-8)


def test_nothing_crosses_a_gap():
    samples = np.concatenate([np.zeros(500), [np.nan], np.full(500, 1000.0)])
    assert low_pass(samples, 100, 2) == pytest.approx(samples, nan_ok=True, abs=1e-6)


def test_blocks_leave_no_seam(monkeypatch):
    whole = band_pass(NOISE, 25, 0.5, 5)
    monkeypatch.setattr(filters, "BLOCK_SAMPLES", 1000)
    assert band_pass(NOISE, 25, 0.5, 5) == pytest.approx(whole, abs=1e-8)


def test_edges_that_the_rate_cannot_carry_are_dropped():
    assert abs(band_pass(NOISE + 100, 8, 0.5, 5).mean()) < 0.01
    assert np.array_equal(low_pass(NOISE, 8, 5), NOISE)
    assert np.isnan(band_pass(NOISE, 1, 0.5, 5)).all()


@pytest.mark.parametrize("count", [0, 1, 3, 4, 10])
def test_short_input_keeps_its_length_and_type(count):
    filtered = band_pass(NOISE[:count].astype(np.float32), 100, 0.5, 5)
    assert (len(filtered), filtered.dtype) == (count, np.float32)
