from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis import pipeline
from analysis.core.edits import Edits
from analysis.measures import mw_delay
from benchmarks.state_accuracy import WAVELENGTH_SETS, delay_sweep, line_through
from tests.cases import SHORT, session, simulated, theatre


def with_ppg(wavelengths_nm):
    """The sensor, with one and the same PPG under each wavelength."""
    sensor = session().sensor
    ecg, ppg = sensor.signals[:2]
    copies = (replace(ppg, name=f"PPG {nm}", wavelength_nm=nm) for nm in wavelengths_nm)
    return pipeline.run(replace(sensor, signals=(ecg, *copies)), {}, Edits())


@pytest.mark.parametrize("wavelengths_nm", WAVELENGTH_SETS)
def test_a_delay_of_5_to_80_ms_is_recovered_in_noise_and_motion(wavelengths_nm):
    r, slope, share = line_through(delay_sweep(wavelengths_nm, duration_s=240))
    assert r >= 0.95
    assert 0.7 <= slope <= 1.1
    assert share > 0.75


@pytest.mark.parametrize("wavelengths_nm", [(515, 900), (480, 515, 555, 590, 680, 900)])
def test_identical_channels_have_no_delay(wavelengths_nm):
    delay_ms = with_ppg(wavelengths_nm).column("mw_delay_ms")
    assert np.isfinite(delay_ms).mean() > 0.95
    assert np.nanmax(np.abs(delay_ms)) <= 2


def test_the_method_is_named():
    assert "plain lag" in simulated().sources["mw_delay_ms"]
    assert "principal components" in with_ppg(WAVELENGTH_SETS[0]).sources["mw_delay_ms"]


def test_motion_raises_the_index_and_leaves_no_wild_delay():
    protocol = replace(SHORT, wavelengths_nm=WAVELENGTH_SETS[0], motion_bursts_per_hour=60)
    results, made = simulated(protocol, reference=False), session(protocol)
    middles = [results.beat_at(float(np.mean(span))) for span in made.motion]
    motion_pct = results.column("mw_motion_pct")
    assert motion_pct[middles].min() > 10 * np.nanmedian(motion_pct)
    true_ms = np.interp(results.time_s, made.truth.time_s, made.truth.mw_delay_ms)
    assert np.nanmax(np.abs(results.column("mw_delay_ms") - true_ms)) < 20


@pytest.mark.parametrize("subject", ["05", "09", "11"])
def test_a_phone_camera_with_live_channels_gives_a_delay(data, subject):
    recording = analysis.read(data / "phone-rgb" / f"subject_{subject}" / "PPG.csv")
    assert np.isfinite(pipeline.run(recording, {}, Edits()).column("mw_delay_ms")).mean() > 0.3


@pytest.mark.parametrize("subject", ["01", "03"])
def test_dead_channels_are_refused_by_name(data, subject):
    recording = analysis.read(data / "phone-rgb" / f"subject_{subject}" / "PPG.csv")
    results = pipeline.run(recording, {}, Edits())
    assert "‘G’ and ‘B’ are dead" in results.unavailable["mw_delay_ms"]
    assert np.isnan(results.column("mw_delay_ms")).all()


def test_one_wavelength_or_two_alike_are_refused():
    assert "two or more wavelengths" in theatre().unavailable["mw_delay_ms"]
    assert "same depth" in with_ppg((880, 900)).unavailable["mw_delay_ms"]


def test_the_window_on_show_is_the_one_behind_the_value():
    results = simulated()
    beat = results.beat_at(180)
    window = mw_delay.window_at(results.sensor, results.time_s[beat])
    shown_ms, _ = mw_delay.lag_ms(window.capillary[None], window.arterial[None])
    assert shown_ms[0] == pytest.approx(results.column("mw_delay_ms")[beat], abs=0.5)
