"""MW delay on two people's real multi-wavelength PPG, by each pair of channels.

python -m benchmarks.mw_real
"""

import numpy as np

import analysis
from tests.real_data import DATA

#: The files give no wavelengths; these are inferred.
PAIRS = ({"PPG2": 535, "PPG5": 940}, {"PPG3": 535, "PPG1": 940}, {"PPG2": 535, "PPG4": 655})


def main() -> None:
    print("| Person | Rate, Hz | Channels | Beats with a value | Median (quartiles), ms |")
    for path in sorted((DATA / "multiwavelength").glob("*.csv")):
        delays = []
        for pair in PAIRS:
            recording = analysis.read(path, roles={name: f"ppg:{nm}" for name, nm in pair.items()})
            beats = analysis.analyze(recording).beats
            low, middle, high = np.nanpercentile(beats.mw_delay_ms, [25, 50, 75])
            delays.append(beats.mw_delay_ms.groupby(beats.time_s // 10).median())
            print(
                f"| {path.name[:3]} | {recording.signals[0].rate_hz:.2f} | {', '.join(pair)} "
                f"| {beats.mw_delay_ms.notna().mean():.0%} | {middle:.0f} ({low:.0f}–{high:.0f}) |"
            )
        print(f"The first two pairs, over 10 s medians: r = {delays[0].corr(delays[1]):.2f}")


if __name__ == "__main__":
    main()
