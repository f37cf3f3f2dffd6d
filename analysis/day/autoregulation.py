"""How the brain's blood follows pressure: which span is analysed, and for which outputs."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d

from analysis.core import Span, Trend, Unavailable
from analysis.day.transfer import Transfer, transfer_function

LONGEST_WHOLE_S = 1800.0
CHOSEN_S = 600
GAP_COST = 100.0


@dataclass(frozen=True, eq=False)
class Autoregulation:
    span: Span
    span_from: str
    pressure_source: str
    transfers: dict[str, Transfer]  # by output channel
    refusals: dict[str, str]  # output channel -> why it has none

    def summary(self) -> dict[str, Any]:
        return {
            name: {band: asdict(values) for band, values in found.bands.items()}
            for name, found in self.transfers.items()
        }

    def details(self) -> dict[str, Any]:
        keys = ("windows", "critical_coherence", "gain_unit", "cautions")
        return {
            name: {"span_s": found.span} | {key: getattr(found, key) for key in keys}
            for name, found in self.transfers.items()
        }


def assess_autoregulation(
    pressure: Trend, outputs: Mapping[str, Trend], span: Span | None, events_s: Sequence[float]
) -> Autoregulation:
    span_from = "chosen by hand"
    if span is None:
        span, span_from = _quiet_span(pressure, max(outputs.values(), key=len), events_s)
    transfers, refusals = {}, {}
    for name, output in outputs.items():
        try:
            transfers[name] = transfer_function(pressure, output, span)
        except Unavailable as reason:
            refusals[name] = str(reason)
    return Autoregulation(span, span_from, str(pressure.source), transfers, refusals)


def _quiet_span(pressure: Trend, output: Trend, events_s: Sequence[float]) -> tuple[Span, str]:
    """All of a short case. Of a long one, the first ten minutes freest of gaps and events.

    Coherence has no say in it, or the choice would flatter the result.
    """
    start_s = float(max(pressure.time_s[0], output.time_s[0]))
    end_s = max(float(min(pressure.time_s[-1], output.time_s[-1])), start_s)
    if end_s - start_s <= LONGEST_WHOLE_S:
        return (start_s, end_s), "the whole recording"
    time_s = np.arange(start_s, end_s)
    cost = GAP_COST * np.isnan(pressure.at(time_s) + output.at(time_s))
    cost += np.histogram(events_s, np.append(time_s, end_s))[0]
    total = uniform_filter1d(cost, CHOSEN_S)[CHOSEN_S // 2 : -CHOSEN_S // 2]
    first_s = float(time_s[total.round(6).argmin()])
    return (first_s, first_s + CHOSEN_S), "the first 10 min freest of gaps and events"
