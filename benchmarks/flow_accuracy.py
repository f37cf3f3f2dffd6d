"""CO, PPV, SVA and the line's flags on real records, and Fang's regression on simulation.

python -m benchmarks.flow_accuracy
"""

from dataclasses import replace

import numpy as np
from scipy import signal as filters

import analysis
from analysis import pipeline
from analysis.agreement.comparisons import Comparison
from analysis.agreement.statistics import Z_95
from analysis.contour.features import phases_s
from analysis.contour.methods import DEFAULT
from analysis.core.edits import Edits
from analysis.core.recording import Signal
from analysis.core.trends import median, running_median
from analysis.pipeline.results import Results
from analysis.simulation.session import Scenario, simulate
from analysis.training import flow as training
from tests.real_data import real_data
from tests.simulated_cohort import cohort_protocols

# In theatre, pressure rises by half here while the monitor's CO stays low, and then doubles.
SURGE_S = (270.0, 450.0)
MONITOR_AVERAGE_S = 20.0
# A catheter and its tubing as a second-order system: natural frequency (Hz) and damping ratio.
LINES = {"sound": (25, 0.6), "ringing": (7, 0.12), "damped": (5, 3.0)}


def real_records() -> dict[str, Results]:
    folder = real_data() / "theatre"
    reference = analysis.read(folder / "reference_abp.csv", folder / "reference_trends.csv")
    sensor = analysis.read(folder / "sensor.hea", folder / "cuff.csv")
    found = {"theatre": pipeline.run(sensor, {"reference": reference}, Edits())}
    for path in sorted((real_data() / "bidmc").glob("*_Signals.csv")):
        found[path.stem[:8]] = pipeline.run(analysis.read(path), {}, Edits())
    return found


def through_line(signal: Signal, natural_hz: float, damping: float) -> Signal:
    omega, level = 2 * np.pi * natural_hz, median(signal.samples)
    b, a = filters.bilinear([omega**2], [1, 2 * damping * omega, omega**2], signal.rate_hz)
    passed = filters.lfilter(b, a, np.nan_to_num(signal.samples - level)) + level
    return replace(signal, samples=passed.astype(np.float32), digest="")


def flagged_share(signal: Signal, kind: str) -> float:
    faults = pipeline.run(analysis.Recording("line", (signal,)), {}, Edits()).contours.line_faults
    return sum(f.end_s - f.start_s for f in faults if f.kind == kind) / signal.duration_s


def percentage_error(values: np.ndarray, reference: np.ndarray) -> float:
    return 100 * Z_95 * np.std(values - reference, ddof=1) / reference.mean()


def explain_error(found: Comparison) -> str:
    time_s, ours, theirs = found.time_s, found.values, found.reference
    averaged = running_median(time_s, ours, MONITOR_AVERAGE_S)
    lagged = {
        lag_s: percentage_error(np.interp(time_s - lag_s, time_s, averaged), theirs)
        for lag_s in range(0, 241, 10)
    }
    best_s = min(lagged, key=lagged.__getitem__)
    surge = (time_s >= SURGE_S[0]) & (time_s <= SURGE_S[1])
    squares = np.square(ours - theirs - found.scores.bias)
    return (
        f"averaged {lagged[0]:.1f}%; best lag {best_s} s gives {lagged[best_s]:.1f}%; the surge is "
        f"{surge.mean():.0%} of beats and {squares[surge].sum() / squares.sum():.0%} of the "
        f"variance, without it {percentage_error(ours[~surge], theirs[~surge]):.1f}%, and the "
        f"slope on the monitor is then {np.polyfit(theirs[~surge], ours[~surge], 1)[0]:.2f}"
    )


def route_gaps(results: Results) -> str:
    parts = []
    for name in ("sva_pulse_pct", "sva_ecg_pct"):
        gap = results.column(name) - results.column("sva_area_pct")
        gap = gap[np.isfinite(gap)]
        parts.append(f"{name} {gap.mean():+.1f} (MAE {np.abs(gap).mean():.1f}, {len(gap)} beats)")
    return ", ".join(parts)


def simulated_samples(protocol: Scenario) -> training.Samples:
    made = simulate(replace(protocol, wavelengths_nm=(515,)))
    results = pipeline.run(made.sensor, {"reference": made.reference}, Edits())
    return replace(
        training.samples_of(results.beat_table, results.contours.flow, results.subject),
        subject=str(protocol.seed),
    )


def main() -> None:
    records = {
        k: r for k, r in real_records().items() if r.pressures.best and r.pressures.best.wave
    }
    theatre = records["theatre"]
    print("CO on theatre against the EV1000, scaled on its first minute")
    compared = theatre.agreement.co_comparisons
    rows = {name: found.scores for name, found in compared.items()}
    for name, s in (rows | compared[DEFAULT].baseline_scores).items():
        print(
            f"  {name}: {s.percentage_error:.1f}%, bias {s.bias:+.2f}, SD {s.sd:.2f} L/min, "
            f"concordance {s.concordance_pct:.0f}%"
        )
        if name in compared:
            print("   ", explain_error(compared[name]))
    for name in ("ppv_pct", "svv_pct"):
        found = theatre.agreement.comparisons[name]
        constant = np.abs(found.reference - np.median(found.reference)).mean()
        print(
            f"{name}: MAE {found.scores.mae:.2f}, bias {found.scores.bias:+.2f} on "
            f"{found.scores.pairs} beats; the monitor's own median would give {constant:.2f}"
        )

    print("The notch, and SVA by timing less SVA by area")
    for name, results in records.items():
        wave = results.pressures.best.wave
        systole_s, good = phases_s(wave)[0], np.isfinite(wave.per_beat(wave.pulses.foot_s))
        step_ms = 1000 * median(np.abs(np.diff(systole_s)))
        print(
            f"  {name}: notch on {np.isfinite(systole_s[good]).mean():.1%}, Ts "
            f"{1000 * median(systole_s):.0f} ms, steps {step_ms:.1f}"
            f" ms; area {median(results.column('sva_area_pct')):.1f}%, {route_gaps(results)}"
        )

    print("Share flagged damped/ringing, as recorded and through a modelled catheter")
    for name, results in records.items():
        line = results.pressures.best.wave.signal
        signals = {"recorded": line} | {k: through_line(line, *v) for k, v in LINES.items()}
        shares = (
            f"{k} {flagged_share(v, 'damped'):.0%}/{flagged_share(v, 'ringing'):.0%}"
            for k, v in signals.items()
        )
        print(f"  {name}:", ", ".join(shares))

    card = training.train("", [simulated_samples(each) for each in cohort_protocols(20)]).card
    print(f"Fang's regression on simulation: {card.data}")
    for each in card.evaluations:
        print(f"  {each.name}:", ", ".join(f"{k} {v:.2f}" for k, v in each.scores.items()))


if __name__ == "__main__":
    main()
