"""The exhibits of the Files, Align, Calibrate, Review and Agreement pages."""

from dataclasses import replace
from functools import partial

import numpy as np

from analysis.agreement.statistics import NOT_A_VALIDATION
from analysis.core import Signal
from analysis.core.roles import ROLE_LABELS
from analysis.core.wording import duration
from analysis.findings.episodes import Episode, changes_in
from analysis.findings.story import headline
from analysis.table.streams import SAME_CLOCK
from components import alignment as clocks
from components.agreement import case as scores
from components.calibration import plots as fits
from components.calibration.tables import error_table
from components.controls.markup import first_table
from components.controls.widgets import number, table
from components.exhibits.exhibit import Exhibit, Plot, Scene
from components.exhibits.state import state_words
from components.plots.timeline import timeline_figure
from components.review import cursor_panel, episode_card, raw_strip
from components.review.lanes import chosen_lanes, lane_offers, review_figure
from components.review.pressure_lane import pressure_lane
from components.review.quadrant_map import quadrant_figure
from components.review.story import key_figures

MOST_LANES, NARROW_PX = 3, 92


def files(scene: Scene) -> Exhibit:
    rows = []
    for stream, channel in ((s, c) for s in scene.results.streams for c in s.recording.channels):
        rate = f"{channel.rate_hz:.4g} Hz" if isinstance(channel, Signal) else "Readings"
        what = channel.name, stream.name.capitalize(), ROLE_LABELS[channel.role]
        rows.append([*what, rate, channel.unit, duration(channel.duration_s)])
    return Exhibit(wide_table=table(["Channel", "Clock", "Role", "Rate", "Unit", "Length"], rows))


def alignment(scene: Scene) -> Exhibit:
    results = scene.results
    streams = {each.name: each for each in results.references if each.name != SAME_CLOCK}
    stream = streams[scene.choice("reference", list(streams))] if streams else None
    if stream is None or stream.alignment is None:
        return Exhibit(words=["Everything here is on one clock, so there is nothing to align."])
    found = stream.alignment
    rows = [
        ["Method", clocks.METHOD_LABELS[found.method]],
        ["Offset", number(found.offset_s, 2, unit="s")],
        ["Drift", number(found.drift_ppm, 0, unit="ppm")],
    ]
    return Exhibit(
        [
            [Plot(clocks.heart_rate_figure(results, stream, scene.span), weight=3)],
            [Plot(clocks.close_up_figure(results, stream, scene.at_s), "Close-up", weight=2)],
        ],
        side_table=table([], rows, "figures"),
        side_plot=Plot(clocks.score_figure(found, found.offset_s), "Match against offset"),
        words=[found.note],
    )


def calibration(scene: Scene) -> Exhibit:
    results = scene.results
    return Exhibit(
        [[Plot(fits.calibration_figure(results, None, scene.span))]],
        side_table=error_table(results, None, compared=False),
        side_plot=Plot(fits.fit_figure(results)),
        words=[results.pressures.calibration.chosen.description],
    )


def review(scene: Scene) -> Exhibit:
    results, at_s = scene.results, scene.at_s
    lanes = chosen_lanes(results, scene.choices.get("lanes", ""))
    episode = next((e for e in results.episodes if e.key == scene.choices.get("episode")), None)
    if scene.brief:
        return _review_in_brief(scene, lanes, episode)
    rows = [[Plot(review_figure(results, lanes, scene.span), weight=4.5)]]
    if results.sensor.recording.signals:
        rows.append([Plot(raw_strip.strip_figure(results, at_s), weight=1.4)])
    if episode:
        shapes = episode_card.shapes_figure(results, episode)
        return Exhibit(
            rows,
            side_table=episode_card.changes_table(results, episode),
            side_plot=Plot(shapes) if shapes else None,
            words=episode_card.sentences(results, episode),
        )
    return Exhibit(
        rows,
        side_table=first_table(cursor_panel.values_table(results, at_s, lanes)),
        side_plot=Plot(quadrant_figure(results, at_s)) if results.states.classification else None,
        words=state_words(scene),
    )


def _review_in_brief(scene: Scene, names: list[str], episode: Episode | None) -> Exhibit:
    results, span = scene.results, scene.span
    draw = {name: offer.draw for name, offer in lane_offers(results).items()}
    draw["bp"] = partial(pressure_lane, alone=True)
    drawn = [lane for name in names if (lane := draw[name](results, span)).traces]
    lanes = [
        replace(each, weight=max(each.weight / 1.6, 1), key=each.key or each.slide_key)
        for each in drawn[:MOST_LANES]
    ]
    rows = [[Plot(timeline_figure(lanes, span, results, left_px=NARROW_PX))]] if lanes else []
    if "story" in scene.choices:
        words = [each.text for each in headline(results.story)]
        figures = table([], key_figures(results).items(), "figures")
        return Exhibit(rows, side_table=figures, words=words[results.story[0].kind == "limit" :])
    changes = changes_in(results.evidence, episode) if episode else []
    if episode and sum(np.isfinite(c.before + c.during) for c in changes) > 2:
        moved = episode_card.changes_table(results, episode, units=False)
        return Exhibit(rows, side_table=moved, words=episode_card.sentences(results, episode)[1:])
    return Exhibit(rows)


def agreement(scene: Scene) -> Exhibit:
    compared = scene.results.agreement.comparisons
    if not compared:
        return Exhibit(words=["No measure here has a reference to be compared with."])
    found = compared[scene.choice("measure", list(compared))]
    if scene.brief:
        over_time = Plot(scores.over_time_figure(scene.results, found, scene.span))
        words = [NOT_A_VALIDATION] if found.column.endswith("_mmhg") else []
        return Exhibit(
            [[over_time]], side_plot=Plot(scores.bland_altman_figure(found)), words=words
        )
    return Exhibit(
        [
            [Plot(scores.over_time_figure(scene.results, found, scene.span))],
            [
                Plot(scores.bland_altman_figure(found), "Bland–Altman"),
                Plot(scores.scatter_figure(found), "Against the reference"),
            ],
        ],
        wide_table=scores.scores_table(found),
        side_plot=Plot(scores.four_quadrant_figure(found), "Tracking of changes"),
        words=[found.verdict, *([NOT_A_VALIDATION] if found.column.endswith("_mmhg") else [])],
    )
