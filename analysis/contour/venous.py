"""Right atrial pressure, for SVR: as entered, else from a CVP channel, else a usual value."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core import MEASURES, Derived, Floats, Memo, Role, Series, Signal
from analysis.core.filters import block_means
from analysis.core.source import Form
from analysis.core.trends import running_median, sample_nearest
from analysis.table.streams import Stream

USUAL_RAP_MMHG = 5.0
MEAN_OVER_S = 5.0
SMOOTHING_S = 30.0
# A transducer that is open to air, or not yet connected, reads this close to zero.
OPEN_TO_AIR_MMHG = 0.3


@dataclass(frozen=True, eq=False)
class Venous:
    rap_mmhg: Floats | float
    source: str
    derived: Derived


def venous_levels(channel: Signal | Series) -> tuple[Floats, Floats]:
    """Times and mean pressures, where the channel holds a venous pressure."""
    time_s, values = (
        block_means(channel, MEAN_OVER_S)
        if isinstance(channel, Signal)
        else (channel.time_s, channel.values)
    )
    low, high = MEASURES["rap_mmhg"].plausible
    sound = (values >= low) & (values <= high) & (np.abs(values) > OPEN_TO_AIR_MMHG)
    return time_s[sound], running_median(time_s[sound], values[sound], SMOOTHING_S)


def venous_pressure(
    streams: Sequence[Stream], time_s: Floats, entered_mmhg: float | None, memo: Memo
) -> Venous:
    if entered_mmhg is not None:
        words = f"entered as {entered_mmhg:g} mmHg"
        return Venous(entered_mmhg, words, Derived.of(words, rap_mmhg=0 * time_s + entered_mmhg))
    for stream in streams:
        for channel in (c for c in stream.recording.channels if c.role is Role.CVP):
            own_s, levels = memo(venous_levels, channel)
            if len(own_s):
                at_s, label = stream.to_sensor(own_s), stream.describe(channel.name)
                shown = sample_nearest(at_s, levels, time_s, SMOOTHING_S)
                # SVR must not step when the line is opened, so the gaps are bridged for it.
                words = f"from {label}"
                words += ", bridged where it has none" if np.isnan(shown).any() else ""
                source = stream.measuring(channel.name, Form.WAVEFORM)
                bridged = np.interp(time_s, at_s, levels)
                return Venous(bridged, words, Derived.of(source, rap_mmhg=shown))
    return Venous(USUAL_RAP_MMHG, f"taken as {USUAL_RAP_MMHG:g} mmHg", Derived())
