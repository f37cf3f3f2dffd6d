"""Estimate each beat's pressure from the points before it alone, as a real device must."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from analysis.core import Floats, Unavailable
from analysis.pressure.measured import mean_pressure_mmhg
from analysis.pressure.methods.protocol import Estimate, Inputs, Method
from analysis.pressure.points import Anchor, form_factor, window_of

LATEST_POINTS = 24  # each fit takes these and the first, so that a day of readings stays quick
TIMING = {True: "causal", False: "retrospective"}
TIMING_MEANS = {
    True: "The estimate uses only earlier points, as a real device would.",
    False: "The estimate also uses later points, which a real device cannot.",
}


def causal_estimate(
    method: Method, inputs: Inputs, anchors: Sequence[Anchor]
) -> tuple[Estimate, Floats]:
    """Refit after each point. Also returns each point's SBP and DBP error from those before it."""
    time_s = inputs.time_s
    sbp, dbp, sd, mean = np.full((4, len(time_s)), np.nan)
    errors = np.full((len(anchors), 2), np.nan)
    known_s = np.maximum.accumulate([-np.inf, *(window_of(a.point)[1] for a in anchors), np.inf])
    edges = np.searchsorted(time_s, known_s)
    for known in range(len(anchors) + 1):
        # Copies, since an anchor keeps every driver that it was asked about.
        kept = (*anchors[:known][:1], *anchors[max(known - LATEST_POINTS, 1) : known])
        earlier = [Anchor(a.point, a.beats, a.nearby) for a in kept]
        if len(beats := np.arange(edges[known], edges[known + 1])):
            with suppress(Unavailable):
                found = method.fit(inputs, earlier).predict(beats)
                sbp[beats], dbp[beats] = found.sbp_mmhg, found.dbp_mmhg
                usual = mean_pressure_mmhg(found.sbp_mmhg, found.dbp_mmhg, form_factor(earlier))
                mean[beats] = usual if found.map_mmhg is None else found.map_mmhg
                sd[beats] = found.sbp_sd_mmhg
        for a in anchors[known : known + 1]:
            errors[known] = a.median(sbp) - a.point.sbp_mmhg, a.median(dbp) - a.point.dbp_mmhg
    return Estimate(sbp, dbp, sd, mean), errors
