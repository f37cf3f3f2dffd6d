"""Scalp removal in two people's finger tapping: `python -m benchmarks.scalp_accuracy`."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import analysis
from analysis.core.arrays import Floats
from analysis.core.roles import Role
from analysis.day.extinction import absorption_per_mm_um
from analysis.day.haemoglobin import measure_cerebral
from analysis.day.optodes import OptodePair, choose_pairs, find_pairs
from tests.real_data import DATA

FACTOR = 6.0
LAG_S = np.arange(-2, 18, 0.4)
PEAK_UM = np.array([0.4, -0.15])  # O2Hb and HHb


def shape(lag_s: Floats) -> Floats:
    """A haemodynamic response, 1 at its peak after 6 s."""
    lag = np.clip(lag_s / 6, 0, None)
    return lag**6 * np.exp(6 * (1 - lag))


def with_response(pair: OptodePair, onsets_s: Floats) -> OptodePair:
    signals = []
    for signal in pair.signals:
        time_s = signal.start_s + np.arange(len(signal.samples)) / signal.rate_hz
        per_mm = absorption_per_mm_um([signal.wavelength_nm or 0])[0] @ PEAK_UM
        density = per_mm * pair.distance_mm * FACTOR * shape(time_s[:, None] - onsets_s).sum(axis=1)
        signals.append(replace(signal, samples=signal.samples * np.exp(-density)))
    return replace(pair, signals=tuple(signals))


def trials(deep: OptodePair, short: OptodePair | None, onsets_s: Floats) -> dict[str, Floats]:
    """By each method: changes by haemoglobin, trial and lag."""
    found = measure_cerebral(deep, short, FACTOR, 0.0)
    assert found.slow_scalp
    time_s, left_in = found.slow_deep.time_s, found.slow_deep.um
    methods = {"left in": left_in, "ours": found.slow_brain.um}
    changes = {}
    for name, um in (methods | {"subtracted": left_in - found.slow_scalp.um}).items():
        cut = np.array([np.interp(onsets_s[:, None] + LAG_S, time_s, row) for row in um])
        cut[:, np.isnan(cut).any(axis=(0, 2))] = np.nan  # motion
        changes[name] = cut - cut[..., LAG_S <= 0].mean(axis=2, keepdims=True)
    return changes


def scored(path: Path, draws: int = 10) -> pd.DataFrame:
    """A row for each long pair, method and haemoglobin."""
    recording, rng = analysis.read(path), np.random.default_rng(0)
    pairs = find_pairs(recording.signals_of(Role.NIRS))
    taps_s = np.array([event.time_s for event in recording.events])[:12]
    rows = []
    for deep, short in (choose_pairs(pairs, p.name) for p in pairs if not p.is_short):
        added, kept = [], []
        for _ in range(draws):  # at any time between the taps, so that theirs averages out
            onsets_s = 10 + np.cumsum(rng.uniform(22, 32, 12))
            added.append(trials(with_response(deep, onsets_s), short, onsets_s))
            kept.append(np.nanmean(added[-1]["ours"] - trials(deep, short, onsets_s)["ours"], 1))
        for method, taps in trials(deep, short, taps_s).items():
            taps = taps[:, np.isfinite(taps[0, :, 0])]
            sizes = taps[..., (LAG_S >= 4) & (LAG_S <= 10)].mean(axis=2)
            errors = [
                np.nanmean(each[method], 1) - PEAK_UM[:, None] * shape(LAG_S) for each in added
            ]
            figures = {
                "tap_um": sizes.mean(axis=1),
                "tap_sd_um": sizes.std(axis=1, ddof=1),
                "tap_t": sizes.mean(axis=1) / sizes.std(axis=1, ddof=1) * np.sqrt(sizes.shape[1]),
                "error_um": np.sqrt(np.mean(np.square(errors), axis=(0, 2))),
                "kept": np.mean(kept, axis=0)[:, shape(LAG_S).argmax()] / PEAK_UM,
            }
            if method != "ours":
                del figures["kept"]
            named = {"pair": deep.name, "method": method, "of": ["O2Hb", "HHb"]}
            rows.append(pd.DataFrame(named | figures))
    return pd.concat(rows).set_index(["of", "method", "pair"]).sort_index()


if __name__ == "__main__":
    for path in sorted(DATA.glob("nirs/*.nirs")):
        table = scored(path)
        by_method = table.groupby(["of", "method"])
        summary = by_method.median().assign(pairs=by_method.size())
        summary["t over 2.2"] = by_method["tap_t"].agg(lambda t: (t > 2.2).sum())
        summary["under -2.2"] = by_method["tap_t"].agg(lambda t: (t < -2.2).sum())
        errors = table["error_um"].unstack("method")
        summary["worse"] = errors.gt(errors["left in"], axis=0).groupby("of").sum().stack()
        print(path.name, summary.round(3).to_string(), sep="\n")
