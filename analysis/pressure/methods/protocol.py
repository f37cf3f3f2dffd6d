"""What a pressure method is: a `fit` that returns something with a `predict`."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol, TypeVar

import numpy as np

from analysis.core import Floats, Ints, Memo, Unavailable
from analysis.core.trends import running_median
from analysis.pressure.features import Features, read_features
from analysis.pressure.points import Anchor
from analysis.pressure.tracking import Prior, Track, fit_track
from analysis.table.streams import Stream

T = TypeVar("T")
PAT_SMOOTHING_S = 10.0
NO_POINTS = "Needs a calibration point: add a cuff reading under Calibrate."


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that a method may see. The reference is not here, so no method can look at it."""

    sensor: Stream
    usable: np.ndarray  # per beat: good, and not excluded
    memo: Memo
    _kept: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def time_s(self) -> Floats:
        return self.sensor.beats.time_s

    def kept(self, name: Hashable, compute: Callable[[], T]) -> T:
        """Cache a computation across the refits of a method."""
        if name not in self._kept:
            self._kept[name] = compute()
        return self._kept[name]

    def clean(self, values: Floats) -> Floats:
        return np.where(self.usable, values, np.nan)

    @cached_property
    def features(self) -> Features:
        return read_features(self.sensor, self.usable, self.memo)

    @cached_property
    def smooth_pat_ms(self) -> Floats:
        pat_ms = self.clean(self.sensor.beats.steady_pat_ms)
        return self.clean(self.memo(running_median, self.time_s, pat_ms, PAT_SMOOTHING_S))


@dataclass(frozen=True, eq=False)
class Estimate:
    """Pressure at some beats, with the standard deviation of SBP's error."""

    sbp_mmhg: Floats
    dbp_mmhg: Floats
    sbp_sd_mmhg: Floats
    map_mmhg: Floats | None = None  # only where the method sees the whole waveform


class Fit(Protocol):
    @property
    def description(self) -> str:
        """The fitted model, in a sentence."""

    def predict(self, beats: Ints) -> Estimate:
        """The pressure at beats given by their rising indices."""


class Method(Protocol):
    @property
    def name(self) -> str:
        """The word that `--bp-method` takes."""

    @property
    def label(self) -> str:
        """Its name on the pages."""

    @property
    def source(self) -> str:
        """Where its pressure comes from, to follow "SBP is"."""

    @property
    def feels_pressure(self) -> bool:
        """Whether its sensor responds to pressure itself, not to something that goes with it."""

    def fit(self, inputs: Inputs, anchors: Sequence[Anchor]) -> Fit:
        """Raises Unavailable where the case lacks what the method needs."""


@dataclass(frozen=True, eq=False)
class TrackedFit:
    """SBP and DBP, each tracked between the points with the help of a per-beat driver."""

    time_s: Floats
    drivers: tuple[Floats, Floats]
    tracks: tuple[Track, Track]
    description: str = ""

    def predict(self, beats: Ints) -> Estimate:
        (sbp, sd), (dbp, _) = (
            track.predict(self.time_s[beats], driver[beats])
            for track, driver in zip(self.tracks, self.drivers, strict=True)
        )
        return Estimate(sbp, dbp, sd)


def fit_tracks(
    inputs: Inputs,
    anchors: Sequence[Anchor],
    drivers: tuple[Floats, Floats],
    priors: tuple[Prior, Prior],
) -> TrackedFit:
    """Fit SBP and DBP to their drivers, on the points that have good beats."""
    if not anchors:
        raise Unavailable(NO_POINTS)
    rows = np.array(
        [
            (
                a.time_s,
                a.noise_mmhg,
                a.point.sbp_mmhg,
                a.point.dbp_mmhg,
                *map(a.kept_median, drivers),
            )
            for a in anchors
        ]
    )
    time_s, noise, sbp, dbp, sbp_driver, dbp_driver = rows[np.isfinite(rows).all(axis=1)].T
    if not len(time_s):
        raise Unavailable("No calibration point lies on good signal. Move one under Calibrate.")
    tracks = (
        fit_track(time_s, sbp_driver, sbp, noise, priors[0]),
        fit_track(time_s, dbp_driver, dbp, noise, priors[1]),
    )
    return TrackedFit(inputs.time_s, drivers, tracks)
