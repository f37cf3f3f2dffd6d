"""Review's lanes, as a figure that needs none of the app's scripts."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from analysis.api import RESULTS, Analysis
from analysis.errors import InputError
from hemoreview.shadowing import check_not_shadowed

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

DETAIL_BINS = 6000


def plot(
    result: Analysis, lanes: Sequence[str] = (), span_s: tuple[float, float] | None = None
) -> "Figure":
    """Return a Plotly figure of a case's lanes, on one time axis in seconds.

    Parameters:
        result: What `analyze` returned.
        lanes: Such as `["bp", "hr_bpm", "raw_ecg"]`. By default, those that Review opens with.
        span_s: The start and end. Long lines are thinned, so a shorter span has more detail.

    >>> figure = plot(analyze(example()), ["bp", "hr_bpm"], span_s=(300, 500))
    >>> figure.layout.xaxis.range
    (300.0, 500.0)
    """
    check_not_shadowed("components")
    from plotly.graph_objects import Figure

    from components.plots import traces
    from components.plots.timeline import standing_alone
    from components.review.lanes import default_lanes, lane_offers, review_figure

    if not (isinstance(result, Analysis) and (results := RESULTS.get(result))):
        raise InputError("`plot` takes what `analyze` returned, and no copy of it. Analyse again.")
    start_s, end_s = map(float, span_s or (0, max(results.duration_s, 1)))
    if not start_s < end_s:
        raise InputError(f"{span_s} is not a span. Give its start and end in seconds.")
    offers = lane_offers(results)
    named = {offer.label: name for name, offer in offers.items()} | {n: n for n in offers}
    lanes = [lanes] if isinstance(lanes, str) else lanes
    if unknown := [name for name in lanes if name not in named]:
        known = ", ".join(o.label if n.startswith("channel_") else n for n, o in offers.items())
        raise InputError(f"There is no lane ‘{unknown[0]}’. Choose from {known}.")
    with traces.finer(DETAIL_BINS):
        names = [named[name] for name in lanes] or default_lanes(results)
        drawn = review_figure(results, names, (start_s, end_s))
    return Figure(standing_alone(drawn, [each.title for each in results.caveats]))
