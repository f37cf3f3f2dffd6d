"""What the report says, section by section."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from dash import html

from analysis.core import MEASURES, Progress
from analysis.core.wording import duration
from analysis.pipeline.results import Results
from analysis.sharing.dossier import Dossier, byline
from analysis.sharing.methods_text import methods_paragraph
from analysis.sharing.remarks import View
from analysis.sharing.storyline import AUTOMATIC, tells_of_a_day
from analysis.sharing.verdicts import reviewed
from analysis.state.quadrants import BASELINE, state_label
from analysis.state.trust import in_this_case
from components.agreement import case as agreement
from components.calibration import tables as calibration
from components.controls.widgets import alert, go_to, hint, measure_name, number, sentence, table
from components.exhibits import exhibit_of
from components.exhibits.exhibit import Plot
from components.exports import counted
from components.exports.pictures import Rows, picture
from components.plots.clock import Clock
from components.plots.plotting import Figure
from components.protocol import phases, standard_tests
from components.review import episode_card
from components.review.cursor_panel import reason_for, shap_bars
from components.review.lanes import DEFAULT_LANES, default_lanes, review_figure
from components.review.limits import limits_table
from components.review.story import figure_tiles, other_findings, story_list
from components.state.tables import time_in_states

LIVE_PLOT = "linked"
WIDTH_PX, PLOTS_PX, SIDE_PX = 860, 470, (340, 230)
MOST_EPISODES = 12
Embed = Callable[[bytes], str]


def linked_figure(results: Results) -> Figure:
    return review_figure(results, default_lanes(results), (0.0, results.duration_s))


def sections(dossier: Dossier, embed: Embed, progress: Progress) -> Iterator[Any]:
    writer = _Writer(dossier, embed)
    yield html.Header([html.H1(dossier.name), hint(f"{dossier.about} · {dossier.status}")])
    figures = html.Div(figure_tiles(dossier.results), className="key-figures")
    caveats = (alert(caveat.text) for caveat in dossier.results.caveats)
    yield html.Section([story_list(dossier.results.story), figures, *caveats, *writer.plots()])
    yield html.H1("Appendix", className="appendix")
    parts = {
        "Caveats": lambda: (html.P(caveat.text) for caveat in dossier.caveats),
        "Time beyond limits": writer.limits,
        "Episodes": writer.episodes,
        "Findings": writer.findings,
        "Summary": writer.summary,
        "Phases": writer.phases,
        "The day": writer.day,
        "States": writer.states,
        "Calibration": writer.calibration,
        "Agreement with the reference": writer.agreement,
        "Saved views": writer.views,
        "Notes": writer.notes,
        "Methods": writer.methods,
        "Provenance": writer.provenance,
    }
    for title, write in counted(list(parts.items()), progress):
        if content := list(write()):
            yield html.Section([html.H2(title), *content])


class _Writer:
    def __init__(self, dossier: Dossier, embed: Embed) -> None:
        self.dossier, self.results, self.embed = dossier, dossier.results, embed
        self.clock = Clock.of(dossier.results)

    def summary(self) -> Iterator[Any]:
        results, rows = self.results, []
        for column, measure in results.measures.items():
            values = results.column(column)
            if np.isfinite(values).any() and "_low_" not in column and "_high_" not in column:
                low, middle, high = (
                    number(each, measure.decimals) for each in np.nanpercentile(values, [5, 50, 95])
                )
                baseline = number(results.beat_table.baseline_value(column), measure.decimals)
                known = f"{np.isfinite(values).mean():.0%}"
                name = measure_name(measure, results.beat_table.sources[column])
                rows.append([name, middle, f"{low} to {high}", baseline, known])
        if rows:
            head = ["Measure", "Median", "5th to 95th centile", "Baseline", "Of beats"]
            yield table(head, rows, "figures summary")
        shown = ("sbp_mmhg", *filter(MEASURES.__contains__, DEFAULT_LANES)) if rows else ()
        for column in filter(results.unavailable.__contains__, shown):
            yield hint(f"No {MEASURES[column].label}: {results.unavailable[column]}")
        yield from (hint(f"Warning: {warning}") for warning in results.warnings)

    def phases(self) -> Iterator[Any]:
        results = self.results
        if results.phases.events:
            columns = [*phases.chosen_measures(results, ""), *results.formula_columns[:3]]
            columns = list(filter(results.phases.figures.known.__contains__, columns))
            reference = phases.chosen_reference(results, None)
            yield phases.phases_table(results, columns, reference)
            yield hint(
                f"Means. In brackets, the change from: {phases.references(results)[reference]}."
            )
        for test in (each for each in results.tests[:MOST_EPISODES] if not each.guessed):
            yield html.H3(f"{test.title} at {self.clock.label(test.time_s)}")
            if test.kind == "tilt":
                figure = standard_tests.test_figure(results, test, test.span)
                yield self._picture([[Plot(figure)]], WIDTH_PX, PLOTS_PX)
            yield standard_tests.results_table(test)
            yield hint(" ".join(test.remarks))

    def limits(self) -> Iterator[Any]:
        yield limits_table(self.results.limits)

    def episodes(self) -> Iterator[Any]:
        """All in a table, and the card of each that was confirmed."""
        results, found = self.results, reviewed(self.results, self.dossier.verdicts)
        if found:
            yield episode_card.episodes_table(found, self.clock)
        for each in found:
            if each.verdict and each.verdict.call == "confirmed":
                episode, shapes = each.episode, episode_card.shapes_figure(results, each.episode)
                said = [
                    html.P(" ".join(episode_card.sentences(results, episode))),
                    episode_card.changes_table(results, episode),
                    hint(episode_card.spans_words(episode, self.clock)),
                    episode_card.events_list(results, episode, self.clock),
                ]
                drawn = self._picture([[Plot(shapes)]], *SIDE_PX) if shapes else None
                title = html.H3(f"Confirmed: {episode.title}, {self.clock.label(episode.start_s)}")
                beside = html.Div([html.Div(said), drawn], className="beside")
                yield html.Div([title, beside], className="together")

    def findings(self) -> Iterator[Any]:
        yield from other_findings(self.results, self.clock)

    def plots(self) -> Iterator[Any]:
        if len(self.results.time_s) or self.results.day.has_pressure:
            still = self._picture([[Plot(linked_figure(self.results))]], WIDTH_PX, 560)
            usage = "Drag to zoom, Shift + drag to pan, double-click for the whole case."
            yield html.Div([hint(usage), html.Div(id=LIVE_PLOT)], className="live")
            yield html.Div(still, className="still")

    def day(self) -> Iterator[Any]:
        if tells_of_a_day(self.results):
            yield from self._view(View("", "", "day"))

    def states(self) -> Iterator[Any]:
        results = self.results
        found = self.results.states.classification
        runs = self.results.states.runs
        if found is None:
            return
        yield time_in_states(results)
        yield hint(" ".join([found.model.held_out, *in_this_case(results.states)]))
        # The longest departures, and then the longest spells at baseline.
        order = np.lexsort((-runs.duration_s, runs.state == BASELINE))[:MOST_EPISODES]
        rows = []
        for i in sorted(order.tolist()):
            if explanation := results.states.explain_run(i):
                start_s, end_s, state = runs.start_s[i], runs.end_s[i], runs.state[i]
                when = go_to(self.clock.label(start_s), start_s, end_s)
                what = [html.B(state_label(state)), hint(reason_for(state, explanation))]
                rows.append(
                    [when, duration(end_s - start_s), what, shap_bars(explanation, state, 3)]
                )
        yield table(["From", "For", "State", "Explanation of its median"], rows, "episodes")
        yield hint(
            f"{len(rows)} of {len(runs)} state runs. {found.caveat} Shapley values explain the "
            "model, not the patient."
        )

    def calibration(self) -> Iterator[Any]:
        results = self.results
        if not (results.pressures.calibration.points and results.pressures.calibration.chosen.fit):
            return
        yield from self._view(View("", "", "calibrate"))
        cells = []
        for each in results.pressures.calibration.points:
            row = calibration.point_row(0, each, self.clock)
            read = f"{each.point.sbp_mmhg:.0f}/{each.point.dbp_mmhg:.0f}"
            cells.append([row["time_s"], read, row["source"], row["left_out"], row["note"]])
        yield table(["Point", "mmHg", "From", "SBP / DBP error when left out", "Note"], cells)

    def agreement(self) -> Iterator[Any]:
        for column, found in self.results.agreement.comparisons.items():
            parts: list[Any] = [sentence(found.verdict)]
            parts.append(agreement.scores_table(found))
            if column in ("sbp_mmhg", "co_l_min"):
                drawn = (agreement.bland_altman_figure(found), agreement.scatter_figure(found))
                parts += [self._picture([list(map(Plot, drawn))], WIDTH_PX, 220)]
                parts += agreement.thresholds(found, self.results.agreement.comparisons)
            parts.append(hint(f"Reference: {found.reference_source}."))
            yield html.Div(parts, className="together")

    def views(self) -> Iterator[Any]:
        for view in (
            each for each in self.dossier.saved_views if not each.id.startswith(AUTOMATIC)
        ):
            comment = html.P(view.comment, className="typed")
            yield html.Div([html.H3(view.title), comment, *self._view(view)], className="together")

    def notes(self) -> Iterator[Any]:
        rows = [
            [
                go_to(self.clock.when(note.time_s, note.end_s), *note.span),
                html.Span(note.text, className="typed"),
                byline(note.author, note.written),
            ]
            for note in self.dossier.notes
        ]
        if rows:
            yield table([], rows, "notes")

    def methods(self) -> Iterator[Any]:
        yield html.P(methods_paragraph(self.results, self.clock.label))

    def provenance(self) -> Iterator[Any]:
        yield table([], self.dossier.provenance.items())
        rows = [
            [file.name, file.clock, f"{file.size:,}", html.Code(file.sha256)]
            for file in self.dossier.files
        ]
        yield table(["File", "Clock", "Bytes", "SHA-256"], rows, "hashes")

    def _view(self, view: View) -> Iterator[Any]:
        _, exhibit = exhibit_of(self.dossier, view)
        if exhibit.rows:
            yield self._picture(exhibit.rows, WIDTH_PX, PLOTS_PX, view.at_s)
        yield exhibit.wide_table
        small = self._picture([[exhibit.side_plot]], *SIDE_PX) if exhibit.side_plot else None
        said = html.Div([exhibit.side_table, *map(html.P, exhibit.words)])
        yield html.Div([said, small], className="beside")

    def _picture(self, rows: Rows, width: int, height: int, at_s: float | None = None) -> html.Img:
        captions = ", ".join(plot.caption for row in rows for plot in row if plot.caption)
        return html.Img(src=self.embed(picture(rows, width, height, at_s)), alt=captions or "Plot")
