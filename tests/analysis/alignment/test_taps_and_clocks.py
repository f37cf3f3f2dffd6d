from datetime import datetime

import numpy as np
import pytest

from analysis.alignment import Alignment, Rhythm, align
from analysis.core.recording import Recording, Series, Signal
from analysis.core.roles import Role
from benchmarks.alignment_accuracy import error_s, rhythm


def tapped(tap_s, rate_hz, role=Role.ACCEL, duration_s=700):
    """A chest accelerometer: noise, a small jolt at each heartbeat, and the taps."""
    samples = np.random.default_rng(int(rate_hz)).normal(1, 0.005, int(duration_s * rate_hz))
    samples[:: int(0.8 * rate_hz)] += 0.05
    ring_s = np.arange(int(0.1 * rate_hz)) / rate_hz
    for first in np.rint(tap_s * rate_hz).astype(int):
        samples[first : first + len(ring_s)] += np.cos(150 * ring_s) * np.exp(-ring_s / 0.02)
    return rhythm(Recording("tapped", (Signal("z", samples.astype(np.float32), rate_hz, role),)))


def test_taps_at_both_ends_give_offset_and_drift():
    truth = Alignment.manual(12.34, 250)
    tap_s = np.array([20, 20.6, 21.7, 660, 660.5, 661.9])
    found = align(tapped(np.append(tap_s, 300), 200.0), tapped(truth.to_reference(tap_s), 52.0))
    assert (found.confident, found.method) == (True, "taps")
    assert error_s(found, truth, 650) < 0.03


def test_three_taps_match_button_presses_and_claim_no_drift():
    tap_s = np.array([30.0, 31.0, 32.0])
    presses = Series("button", tap_s - 7, np.ones(3), Role.BUTTON)
    found = align(tapped(tap_s, 100.0, Role.SCG), rhythm(Recording("", series=(presses,))), "taps")
    assert (found.confident, found.drift_ppm) == (True, 0)
    assert found.offset_s == pytest.approx(7, abs=0.03)


@pytest.mark.parametrize("count", [1, 2, 5, 15, 60])
@pytest.mark.parametrize("span_s", [60, 1000])
def test_unrelated_jolts_are_not_confidently_aligned(count, span_s):
    rng = np.random.default_rng(count)
    for _ in range(5):
        one, other = (Rhythm(tap_s=np.sort(rng.uniform(0, span_s, count))) for _ in range(2))
        assert not align(one, other, "taps").confident


def test_wall_clocks_give_an_offset_that_asks_to_be_checked():
    sensor = Rhythm(clock_start=datetime(2024, 3, 1, 23, 59))
    found = align(sensor, Rhythm(clock_start=datetime(2024, 3, 2, 0, 1)))
    assert (found.offset_s, found.method, found.confident) == (120, "wall_clock", False)
    undated = Rhythm(clock_start=datetime(1970, 1, 1, 0, 1), dated=False)
    assert align(sensor, undated, "wall_clock").offset_s == 120


@pytest.mark.parametrize("method", ["auto", "beat_intervals", "taps", "wall_clock"])
def test_nothing_to_match_says_what_is_needed(method):
    found = align(Rhythm(), rhythm(Recording("empty")), method)
    assert (found.method, found.confident, found.offset_s) == ("none", False, 0)
    assert "set the offset" in found.note


def test_times_convert_both_ways():
    alignment = Alignment.manual(10, 100)
    assert alignment.to_sensor(1000.0) == pytest.approx(1010.1)
    assert alignment.to_reference(np.array([1010.1])) == pytest.approx([1000])
