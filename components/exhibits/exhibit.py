"""A view without its controls: what the projector, a slide and the report each show of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from dash import html

from analysis.core import Span, Unavailable
from analysis.pipeline.results import Results
from analysis.sharing.dossier import Visit
from components.plots import plotting
from components.plots.clock import Clock
from components.plots.plotting import Figure


@dataclass(frozen=True)
class Scene:
    """What an exhibit is drawn from."""

    results: Results
    span: Span
    at_s: float
    choices: Mapping[str, str]  # the rest of the page's query
    visits: Callable[[], list[Visit]]
    brief: bool = False  # for a slide: one message, and at most three lanes

    @property
    def clock(self) -> Clock:
        return Clock.of(self.results)

    def choice(self, name: str, options: Sequence[str]) -> str:
        """By default, the first."""
        return self.choices[name] if self.choices.get(name) in options else options[0]


@dataclass(frozen=True, eq=False)
class Plot:
    figure: Figure
    caption: str = ""
    weight: float = 1.0  # of its row's height


@dataclass(frozen=True, eq=False)
class Exhibit:
    """Rows of plots over a wide table, and beside them a narrow table, a small plot and words."""

    rows: Sequence[Sequence[Plot]] = ()
    wide_table: html.Table | None = None
    side_table: html.Table | None = None
    side_plot: Plot | None = None
    words: Sequence[str] = ()

    @property
    def plots(self) -> list[Plot]:
        return [*(plot for row in self.rows for plot in row), *filter(None, [self.side_plot])]

    @property
    def has_side(self) -> bool:
        return bool(self.side_table is not None or self.side_plot or any(self.words))


def figure_or_reason(draw: Callable[[], Figure]) -> Figure:
    try:
        return draw()
    except Unavailable as reason:
        return plotting.blank(str(reason))
