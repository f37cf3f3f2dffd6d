"""Write a simulated session as the files that devices would leave."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.core import Recording, Role, Series
from analysis.simulation.session import Session

STAMP = "Simulated by hemoreview"
_CUFF = (Role.CUFF_SBP, Role.CUFF_DBP, Role.CUFF_MAP)
_FULL_SCALE = 30_000  # of a 16-bit sample


@dataclass(frozen=True)
class SessionFiles:
    """The files written, by the clock that they are on."""

    sensor: tuple[Path, ...]
    reference: tuple[Path, ...]
    truth: Path


def write_session(session: Session, folder: Path) -> SessionFiles:
    """Every file carries a stamp, by which the readers know that it is simulated."""
    folder.mkdir(parents=True, exist_ok=True)
    truth = pd.DataFrame(asdict(session.truth)).drop(columns="breath").round(4)
    return SessionFiles(
        _write_recording(session.sensor, folder),
        _write_recording(session.reference, folder),
        _write_table(truth, folder / "truth.csv"),
    )


def _write_recording(recording: Recording, folder: Path) -> tuple[Path, ...]:
    paths = list(_write_waveforms(recording, folder)) if recording.signals else []
    if cuff := recording.series_of(*_CUFF):
        paths.append(_write_table(_series_table(cuff), folder / "cuff.csv"))
    if trends := [series for series in recording.series if series.role not in _CUFF]:
        paths.append(_write_table(_series_table(trends), folder / f"{recording.name}_trends.csv"))
    if recording.events:
        rows = [(event.time_s, event.end_s, event.text) for event in recording.events]
        table = pd.DataFrame(rows, columns=["Time (s)", "End (s)", "Event"])
        paths.append(_write_table(table, folder / "events.csv"))
    return tuple(paths)


def _series_table(columns: Sequence[Series]) -> pd.DataFrame:
    table = {f"{s.name} ({s.unit})": pd.Series(s.values, index=s.time_s) for s in columns}
    return pd.DataFrame(table).rename_axis("Time (s)").reset_index()


def _write_table(table: pd.DataFrame, path: Path) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(f"# {STAMP}\n")
        table.to_csv(file, index=False, lineterminator="\n")
    return path


def _write_waveforms(recording: Recording, folder: Path) -> tuple[Path, Path]:
    """A multi-rate WFDB record in format 16.

    Written directly: the wfdb library checks each sample in Python, which a day is too long for.
    """
    signals = recording.signals
    frame_hz = int(np.gcd.reduce([round(signal.rate_hz) for signal in signals]))
    frames = int(min(signal.duration_s for signal in signals) * frame_hz)
    header, data = folder / f"{recording.name}.hea", folder / f"{recording.name}.dat"
    lines = [f"{recording.name} {len(signals)} {frame_hz} {frames}"]
    if recording.clock_start:
        lines[0] += recording.clock_start.strftime(" %H:%M:%S %d/%m/%Y")
    columns = []
    for signal in signals:
        per_frame = round(signal.rate_hz) // frame_hz
        low, high = float(signal.samples.min()), float(signal.samples.max())
        gain = float(f"{2 * _FULL_SCALE / max(high - low, 1e-3):.5g}")
        zero = -round(gain * (low + high) / 2)
        digital = np.rint(signal.samples[: frames * per_frame] * gain + zero).astype("<i2")
        columns.append(digital.reshape(frames, per_frame))
        checksum = int(digital.sum(dtype=np.int64)) % 65536
        lines.append(
            f"{data.name} 16x{per_frame} {gain}({zero})/{signal.unit or 'NU'} 16 0 "
            f"{digital[0]} {checksum} 0 {signal.name}"
        )
    lines.append(f"# {STAMP}")
    lines += [f"# {key}: {value}" for key, value in _details(recording).items() if value]
    np.hstack(columns).tofile(data)
    header.write_text("\n".join(lines) + "\n", encoding="ascii")
    return header, data


def _details(recording: Recording) -> dict[str, object]:
    subject = recording.subject
    return {
        "Age": subject.age,
        "Sex": subject.sex and subject.sex.upper(),
        "Height": subject.height_cm and f"{subject.height_cm} cm",
        "Weight": subject.weight_kg and f"{subject.weight_kg} kg",
    }
