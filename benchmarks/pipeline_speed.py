"""One hour of ECG and PPG at 250 Hz, from arrays to classified beats, beside NeuroKit2."""

import statistics
import time
import warnings
from collections.abc import Callable
from dataclasses import replace

import neurokit2
from scipy.signal import resample_poly

from analysis import pipeline
from analysis.core.edits import Edits
from analysis.core.recording import Recording
from analysis.pressure import population
from analysis.simulation.session import FOUR_STIMULI, Scenario, simulate

RATE_HZ = 250
RUNS = 5


def one_hour() -> Recording:
    sensor = simulate(Scenario(FOUR_STIMULI * 3, wavelengths_nm=(515,))).sensor
    ecg, light = sensor.signals
    # Upright, as NeuroKit2 expects it.
    pulse = resample_poly(light.samples.mean() - light.samples, RATE_HZ, round(light.rate_hz))
    return replace(sensor, signals=(ecg, replace(light, samples=pulse, rate_hz=RATE_HZ)))


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def main() -> None:
    hour = one_hour()
    ecg, ppg = (signal.samples.astype(float) for signal in hour.signals)

    def ours() -> None:
        population.shipped.cache_clear()  # reading the model counts too
        table = pipeline.run(hour, {}, Edits()).table
        assert (table["state"] != "").mean() > 0.9

    def theirs() -> None:
        with warnings.catch_warnings(action="ignore"):
            neurokit2.ecg_process(ecg, sampling_rate=RATE_HZ)
            neurokit2.ppg_process(ppg, sampling_rate=RATE_HZ)

    runs = [seconds(ours) for _ in range(RUNS)]
    usual, peer = statistics.median(runs), seconds(theirs)
    print(f"hemoreview: {usual:.2f} s (median of {RUNS}; the first took {runs[0]:.2f} s)")
    print(f"NeuroKit2 {neurokit2.__version__}: {peer:.1f} s, {peer / usual:.0f} times as long")


if __name__ == "__main__":
    main()
