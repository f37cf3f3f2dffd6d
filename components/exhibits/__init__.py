"""Each page's exhibit, by the page's name."""

from collections.abc import Callable
from typing import Any

from analysis.core.edits import Span as Span
from analysis.sharing.dossier import Dossier
from analysis.sharing.remarks import View
from analysis.sharing.storyline import AUTOMATIC, opening_moment
from components.exhibits import day, protocol, pulse, state, workbench
from components.exhibits.exhibit import Exhibit, Scene
from components.plots.clock import span_within

EXHIBITS: dict[str, Callable[[Scene], Exhibit]] = {
    "files": workbench.files,
    "align": workbench.alignment,
    "calibrate": workbench.calibration,
    "review": workbench.review,
    "agreement": workbench.agreement,
    "state": state.exhibit,
    "pulse": pulse.exhibit,
    "day": day.exhibit,
    "protocol": protocol.exhibit,
}


def exhibit_of(
    dossier: Dossier, view: View, span: Any = None, at_s: float | None = None, brief: bool = False
) -> tuple[Scene, Exhibit]:
    """The view as it was saved, unless another span or cursor is given."""
    results, at_s = dossier.results, view.at_s if at_s is None else at_s
    span = span_within(span or view.span, results.duration_s)
    at_s = opening_moment(results) if at_s is None else at_s
    scene = Scene(
        results, span, at_s, view.choices, dossier.visits, brief or view.id.startswith(AUTOMATIC)
    )
    return scene, EXHIBITS.get(view.page, workbench.review)(scene)
