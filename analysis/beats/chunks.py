"""Long signals, a piece at a time, on a grid that doesn't depend on where the pieces are cut."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np

from analysis.core import Bools, Floats, Signal
from analysis.core.trends import runs

T = TypeVar("T")

# Both are whole numbers of the blocks that levels are measured in.
CHUNK_S = 2400
MARGIN_S = 60
# A dropped sample or two is not a gap: nothing that is measured here fits inside it.
LONGEST_DROPOUT_S = 0.025


@dataclass(frozen=True)
class Chunk:
    """A span to work on, with margins. Only what is found in its core is kept."""

    start_s: float
    end_s: float
    core_start_s: float
    core_end_s: float

    def owns(self, time_s: Floats) -> Bools:
        return (time_s >= self.core_start_s) & (time_s < self.core_end_s)


def chunks(signals: Sequence[Signal], rate_hz: float) -> Iterator[Chunk]:
    """Chunks that cover the signals, for working at `rate_hz`."""
    first = min(signals, key=lambda signal: signal.start_s)
    # An average of samples lies at their middle; a grid through there needs no interpolation.
    origin_s = first.start_s + (_factor(first, rate_hz) - 1) / 2 / first.rate_hz
    end_s = max(signal.end_s for signal in signals)
    for core_s in np.arange(origin_s, end_s, CHUNK_S):
        yield Chunk(
            start_s=max(origin_s, core_s - MARGIN_S),
            end_s=min(end_s, core_s + CHUNK_S + MARGIN_S),
            core_start_s=core_s,
            core_end_s=core_s + CHUNK_S,
        )


def resampled(
    signal: Signal,
    chunk: Chunk,
    rate_hz: float,
    clean: Callable[[Floats, float], Floats] | None = None,
) -> Floats:
    """The chunk's samples at `rate_hz`, NaN where there are none. `clean` sees the originals."""
    count = round((chunk.end_s - chunk.start_s) * rate_hz)
    factor = _factor(signal, rate_hz)
    step = signal.rate_hz / factor / rate_hz
    position = ((chunk.start_s - signal.start_s) * signal.rate_hz - (factor - 1) / 2) / factor
    first = max(0, int(position + 1e-6))
    last = min(len(signal.samples) // factor, int(position + count * step) + 2)
    if last <= first:
        return np.full(count, np.nan)
    samples: Floats = np.array(signal.samples[first * factor : last * factor], dtype=np.float64)
    _bridge_dropouts(samples, signal.rate_hz)
    if clean is not None:
        samples = clean(samples, signal.rate_hz)
    if factor > 1:
        samples = samples.reshape(-1, factor) @ np.full(factor, 1 / factor)
    if step == 1 and abs(position - first) < 1e-6:
        return np.pad(samples[:count], (0, max(0, count - len(samples))), constant_values=np.nan)
    wanted = position - first + step * np.arange(count)
    return np.interp(wanted, np.arange(len(samples)), samples, left=np.nan, right=np.nan)


def select(table: T, rows: Any) -> T:
    """Return some rows of a dataclass of equally long arrays."""
    columns: Any = table
    return type(table)(*(getattr(table, column.name)[rows] for column in fields(columns)))


def join(tables: Sequence[T]) -> T:
    """Return dataclasses of equally long arrays, concatenated."""
    columns: Any = tables[0]
    return type(tables[0])(
        *(np.concatenate([getattr(t, column.name) for t in tables]) for column in fields(columns))
    )


def _factor(signal: Signal, rate_hz: float) -> int:
    return max(1, int(signal.rate_hz / rate_hz + 0.01))


def _bridge_dropouts(samples: Floats, rate_hz: float) -> None:
    missing = ~np.isfinite(samples)
    if not missing.any():
        return
    samples[missing] = np.nan
    starts, ends = runs(missing)
    brief = ends - starts <= max(1, LONGEST_DROPOUT_S * rate_hz)
    holes = np.flatnonzero(missing)[np.repeat(brief, ends - starts)]
    if len(holes) and not missing.all():
        samples[holes] = np.interp(holes, np.flatnonzero(~missing), samples[~missing])
