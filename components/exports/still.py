"""Draws our Plotly figures with Matplotlib, so that pictures and slides need no browser.

It knows the parts of Plotly that the exhibits use. Lengths are CSS pixels, as in the figures.
"""

import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import ScaledTranslation, blended_transform_factory

from components.exports import still_traces
from components.exports.still_styles import INK, PT, colour, lettering, plain, stroke
from components.plots.plotting import GRID, Figure

DPI = 96
LETTER_PX = 0.58  # of the font's size
LEGEND_ROW_PX = 17
Box = tuple[float, float, float, float]  # left, top, width, height


def new_canvas(width: float, height: float) -> Canvas:
    return Canvas((width / DPI, height / DPI), DPI, facecolor="white")


def draw(canvas: Canvas, box: Box, figure: Figure, cursor_s: float | None = None) -> None:
    _Still(canvas, box, figure).draw(cursor_s)


def _figure(value: float) -> str:
    return f"{value + 0:.6g}".replace("-", "−")


class _Still:
    def __init__(self, canvas: Canvas, box: Box, figure: Figure) -> None:
        self.canvas, self.layout, self.data = canvas, figure["layout"], figure["data"]
        self.axes: dict[tuple[str, str], Axes] = {}
        self.legend = [
            trace
            for trace in self.data
            if self.layout.get("showlegend") and trace.get("name") and trace.get("showlegend", True)
        ]
        self.is_timeline = "timeline" in (self.layout.get("meta") or {})
        self._labels_px = 14 * bool(self.legend and self.is_timeline)  # of events, under the legend
        self._free_px = 0.0
        widest = max((len(plain(trace["name"])) for trace in self.legend), default=0)
        self.legend_columns = max(int((box[2] - 50) // (widest * 11 * LETTER_PX + 32)), 1)
        left, top, right, bottom = self._margins()
        width, height = canvas.get_size_inches() * DPI
        self.width_px = box[2] - left - right
        self.area = (
            (box[0] + left) / width,
            1 - (box[1] + box[3] - bottom) / height,
            self.width_px / width,
            (box[3] - top - bottom) / height,
        )
        self.paper = canvas.add_axes(self.area, zorder=5)
        self.paper.set_axis_off()

    def draw(self, cursor_s: float | None) -> None:
        for trace in self.data:
            axes = self._axes(trace.get("xaxis", "x"), trace.get("yaxis", "y"))
            peers = [t for t in self.data if t.get("yaxis", "y") == trace.get("yaxis", "y")]
            still_traces.draw(axes, trace, peers, self.layout)
        for shape in self.layout.get("shapes", ()):
            self._shape(shape)
        for note in self.layout.get("annotations", ()):
            self._annotation(note)
        if cursor_s is not None and self.is_timeline:
            self._axes("x", "y").axvline(cursor_s, color=INK, linewidth=PT, zorder=9)
        for (x, y), axes in self.axes.items():
            self._dress(axes, "x", x, y == self._anchor(x, [b for a, b in self.axes if a == x]))
            self._dress(axes, "y", y, x == self._anchor(y, [a for a, b in self.axes if b == y]))
        self._legend()

    def _anchor(self, name: str, crossing: list[str]) -> str:
        """The axis at whose start another is labelled: its choice, or the lowest or leftmost."""
        chosen = self._spec(name).get("anchor")
        first = min(crossing, key=lambda other: self._spec(other).get("domain", (0, 1))[0])
        return chosen if chosen in crossing else first

    def _spec(self, name: str) -> dict[str, Any]:
        return self.layout.get(f"{name[0]}axis{name[1:]}", {})

    def _margins(self) -> tuple[float, float, float, float]:
        given = self.layout["margin"]
        left, top, right, bottom = (float(given.get(side, 8)) for side in "ltrb")
        for key, spec in self.layout.items():
            if key[1:5] == "axis" and spec.get("automargin") and spec.get("visible", True):
                title = 17 * bool(spec.get("title", {}).get("text"))
                ticks = spec.get("showticklabels", True)
                if key[0] == "x":
                    bottom = max(bottom, 4 + title + 16 * ticks)
                else:
                    words = [*spec.get("ticktext", ()), *still_traces.categories(self.data, "y")]
                    letters = max((len(plain(word)) for word in words), default=4)
                    left = max(left, 8 + title + ticks * letters * 11 * LETTER_PX)
        rows = -(-len(self.legend) // self.legend_columns)
        return left, max(top, 4 + rows * LEGEND_ROW_PX + self._labels_px), right, bottom

    def _axes(self, x: str, y: str) -> Axes:
        x, y = (name[0] if name[1:] == "1" else name for name in (x, y))
        if (x, y) not in self.axes:
            (x0, x1), (y0, y1) = (
                self._spec(self._spec(name).get("overlaying", name)).get("domain", (0, 1))
                for name in (x, y)
            )
            left, bottom, width, height = self.area
            rect = (left + x0 * width, bottom + y0 * height, (x1 - x0) * width, (y1 - y0) * height)
            axes = self.axes[x, y] = self.canvas.add_axes(rect, facecolor="none")
            axes.spines[:].set_visible(False)
            axes.set_axisbelow(True)
            # Sharing is slow, and axes that are given their range don't need it.
            fitted = self._spec(x).get("range") is None
            for (other_x, other_y), other in list(self.axes.items())[:-1]:
                if fitted and other_x == x and not axes.get_shared_x_axes().joined(axes, other):
                    axes.sharex(other)
                if other_y == y and not axes.get_shared_y_axes().joined(axes, other):
                    axes.sharey(other)
        return self.axes[x, y]

    def _dress(self, axes: Axes, side: str, name: str, labelled: bool) -> None:
        spec, axis = self._spec(name), getattr(axes, f"{side}axis")
        limits = getattr(axes, f"set_{side}lim")
        if spec.get("type") == "log":
            getattr(axes, f"set_{side}scale")("log")
        if spec.get("range") is not None and spec["range"][0] != spec["range"][1]:
            limits(*(10**end if spec.get("type") == "log" else end for end in spec["range"]))
        elif spec.get("autorange") == "reversed":
            axis.set_inverted(True)
        if not (spec.get("visible", True) and labelled):
            axis.set_visible(False)
            return
        if "tickvals" in spec:
            self._set_ticks(axes, side, spec)
        elif not still_traces.categories(self.data, side) and spec.get("type") != "log":
            length_px = axes.bbox.width / 70 if side == "x" else axes.bbox.height / 24
            bins = max(min(int(length_px), spec.get("nticks", 7)) + 1, 3)
            axis.set_major_locator(
                MaxNLocator(bins, steps=[1, 2, 5, 10], min_n_ticks=1 + (length_px > 2))
            )
            axis.set_major_formatter(FuncFormatter(lambda value, _: _figure(value)))
        size = lettering(spec.get("tickfont", {}))["fontsize"]
        axis.set_tick_params(length=0, pad=2, labelsize=size, labelcolor=INK)
        if not spec.get("showticklabels", True):
            axis.set_tick_params(label1On=False)
        if spec.get("showgrid", True):
            axis.grid(color=colour(GRID), linewidth=PT, alpha=colour(GRID)[3])
        title = spec.get("title", {})
        getattr(axes, f"set_{side}label")(plain(title.get("text", "")), labelpad=2, **lettering({}))

    def _set_ticks(self, axes: Axes, side: str, spec: dict[str, Any]) -> None:
        """Only those in sight, since making a tick takes longer than drawing a trace."""
        words = [plain(str(word)) for word in spec.get("ticktext", map(_figure, spec["tickvals"]))]
        step = self._thinning(axes, spec, words) if side == "x" else 1
        ticks = list(zip(spec["tickvals"], words, strict=True))[::step]
        if spec.get("range") is not None and spec.get("type") != "log":
            ticks = [each for each in ticks if min(spec["range"]) <= each[0] <= max(spec["range"])]
        at, said = [each[0] for each in ticks], [each[1] for each in ticks]
        getattr(axes, f"{side}axis").set_ticks(at, said, parse_math=False)

    def _thinning(self, axes: Axes, spec: dict[str, Any], words: list[str]) -> int:
        """Every how many ticks have room for their label."""
        ticks = spec["tickvals"]
        if len(ticks) < 2:
            return 1
        low, high = spec.get("range") or axes.get_xlim()
        room_px = axes.bbox.width * abs((ticks[1] - ticks[0]) / (high - low))
        return int((max(map(len, words)) + 1) * 11 * LETTER_PX / max(room_px, 1)) + 1

    def _placed(self, item: dict[str, Any], default: str) -> tuple[Axes, Any]:
        """The axes that an item's coordinates refer to, and their transform."""
        refs = [item.get(f"{side}ref", default or side) for side in "xy"]
        if refs == ["paper", "paper"]:
            return self.paper, self.paper.transAxes
        x, y = (ref.split()[0] for ref in refs)
        fitting = (k for k in self.axes if x in (k[0], "paper") and y in (k[1], "paper"))
        axes = self._axes(*next(fitting, (x.replace("paper", "x"), y.replace("paper", "y"))))
        own = (axes.transAxes if " " in ref else axes.transData for ref in refs)
        across, up = (
            self.paper.transAxes if r == "paper" else t for r, t in zip(refs, own, strict=True)
        )
        return axes, blended_transform_factory(across, up)

    def _shape(self, shape: dict[str, Any]) -> None:
        axes, transform = self._placed(shape, "")
        x0, x1, y0, y1 = (shape[edge] for edge in ("x0", "x1", "y0", "y1"))
        style = stroke(shape.get("line", {})) | {"transform": transform}
        if shape.get("type") == "line":
            axes.add_artist(Line2D([x0, x1], [y0, y1], zorder=3, **style))
            return
        style |= {"edgecolor": style.pop("color"), "facecolor": colour(shape.get("fillcolor"))}
        below = shape.get("layer") == "below"
        axes.add_artist(Rectangle((x0, y0), x1 - x0, y1 - y0, zorder=0 if below else 3, **style))

    def _annotation(self, note: dict[str, Any]) -> None:
        _, transform = self._placed(note, "paper")
        shift = (note.get("xshift", 0) / DPI, note.get("yshift", 0) / DPI)
        style, across = lettering(note.get("font", {})), note.get("xanchor", "center")
        words = plain(note["text"])
        # A browser lets long words run on, and cuts them off; here they wrap or end in a mark.
        letters = max(int(self.width_px / (style["fontsize"] / PT * 0.52)), 12)
        if "\n" not in words and len(words) > letters:
            most = 1 if note.get("yanchor") else 6
            words = textwrap.fill(words, letters, max_lines=most, placeholder="…")
        written = self.paper.text(
            note["x"],
            note["y"],
            words,
            transform=transform + ScaledTranslation(*shift, self.canvas.dpi_scale_trans),
            ha=across,
            va=note.get("yanchor", "middle").replace("middle", "center"),
            rotation=-note.get("textangle", 0),
            **style,
        )
        if self.is_timeline and note["xref"] == "x":  # an event's label, spaced for a wider plot
            extent = written.get_window_extent()
            if extent.x0 < self._free_px:
                written.remove()
            else:
                self._free_px = extent.x1 + 4

    def _legend(self) -> None:
        if self.legend:
            marks = [still_traces.legend_mark(trace) for trace in self.legend]
            legend = self.paper.legend(
                marks,
                [plain(trace["name"]) for trace in self.legend],
                loc="lower left",
                bbox_to_anchor=(0, 1 + self._labels_px / self.paper.bbox.height),
                ncols=self.legend_columns,
                frameon=False,
                fontsize=lettering({})["fontsize"],
                labelcolor=INK,
                borderpad=0,
                borderaxespad=0.2,
                handlelength=1.2,
                handletextpad=0.4,
                columnspacing=1,
            )
            for words in legend.get_texts():
                words.set_parse_math(False)
