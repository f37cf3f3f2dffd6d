"""The figures of the story, the episode card and the cursor, read back from what the lanes draw."""

import base64
import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis.core.edits import Edits
from analysis.findings.episodes import changes_in
from analysis.pipeline import run
from components.controls.markup import table_cells
from components.review import cursor_panel
from components.review.lanes import lane_offers
from tests.cases import theatre
from tests.real_data import real_data

LANE_OF = dict.fromkeys(("sbp_mmhg", "map_mmhg", "dbp_mmhg"), "bp")


@cache
def stress():
    return run(analysis.read(real_data() / "stress" / "beats_014.csv"), {}, Edits())


@cache
def drawn(results, column):
    """The points of the line that bears the measure's name, two minutes at a time."""
    label, parts = results.trends.of(column).label, []
    for start_s in np.arange(0, results.duration_s, 120.0).tolist():
        lane = lane_offers(results)[LANE_OF.get(column, column)].draw(
            results, (start_s, start_s + 120)
        )
        (trace,) = (t for t in lane.traces if (t.get("meta") or {}).get("label") == label)
        x, y = (np.frombuffer(base64.b64decode(trace[a]["bdata"]), trace[a]["dtype"]) for a in "xy")
        parts.append(
            pd.Series(y.astype(float), x.astype(float)).loc[
                lambda s, at=start_s: (s.index >= at) & (s.index < at + 120)
            ]
        )
    return pd.concat(parts).dropna()


def level(results, column, at_s):
    line = drawn(results, column)
    return line[line.index // 10 == at_s // 10].median()


def numbers(text):
    return [float(each.replace("−", "-")) for each in re.findall(r"[−+]?\d+(?:\.\d+)?", str(text))]


def rows_at(results, at_s, lanes):
    rows, _ = table_cells(cursor_panel.values_table(results, at_s, lanes)[0])
    return {name: cells for name, *cells in rows[1:]}


@pytest.mark.parametrize("case", [theatre, stress])
def test_the_findings_figures_lie_on_the_lanes(case):
    results, checked = case(), 0
    for finding in results.findings:
        column = finding.topic.partition("-")[0]
        if said := re.search(r"(?:lowest|highest) (\d+) at", finding.text):
            assert int(said[1]) == pytest.approx(level(results, column, finding.at_s), abs=1)
            checked += 1
        if said := re.search(r"from (\d+) to (\d+) in", finding.text):
            ends_s = finding.start_s + 15, finding.end_s - 15
            ends = [
                np.median([level(results, column, at + by) for by in (-10, 0, 10)]) for at in ends_s
            ]
            assert numbers(said[0]) == pytest.approx(ends, abs=1.5)
            checked += 1
    assert checked >= 3


@pytest.mark.parametrize("case", [theatre, stress])
def test_the_cards_figures_lie_on_the_lanes(case):
    results = case()
    changes = [(e, c) for e in results.episodes for c in changes_in(results.evidence, e)]
    assert len(changes) > 10
    for episode, change in changes:
        line = drawn(results, change.column)
        during = line[(line.index >= episode.during[0]) & (line.index <= episode.during[1])]
        assert change.during == pytest.approx(during.median(), rel=0.01, nan_ok=True), change


def test_the_cursors_figures_lie_on_the_lanes():
    results = theatre()
    for at_s in results.time_s[100:1500:97].tolist():
        rows = rows_at(results, at_s, ["hr_bpm", "pat_ms", "co_l_min"])
        for name, column in (
            ("BP, ref.", "sbp_mmhg"),
            ("HR", "hr_bpm"),
            ("PAT", "pat_ms"),
            ("CO", "co_l_min"),
        ):
            if shown := numbers(rows[name][0].partition("/")[0]):
                line, half = (
                    drawn(results, column),
                    0.51 * 10.0 ** -results.measures[column].decimals,
                )
                assert shown[0] == pytest.approx(
                    line.iloc[np.abs(line.index - at_s).argmin()], abs=half
                )


def test_the_cursors_change_in_svr_is_the_one_that_the_measured_state_goes_by():
    results = theatre()
    for beat in (results.beat_at(207.0), results.beat_at(1200.0)):
        at_s = results.time_s[beat]
        change = numbers(rows_at(results, at_s, [])["SVR"][2])[0]
        share = 100 * change / results.trends.of("svr_dyn_s_cm5").median(results.baseline)
        assert share == pytest.approx(results.states.measured.svr_change_pct[beat], abs=1)


def test_the_panel_shows_each_measures_change_once():
    results = theatre()
    counts = []
    for at_s in results.time_s[100:1500:47].tolist():
        reasons = cursor_panel.explanation_at(results, at_s, cursor_panel.MOST_REASONS)
        named = [row[0] for row in table_cells(reasons)[0]] if reasons else []
        rows = rows_at(results, at_s, ["hr_bpm", "pat_ms"])
        counts += [(name in named, bool(rows[name][2])) for name in ("HR", "PAT")]
    assert set(counts) == {(True, False), (False, True)}


def test_the_measured_state_in_words_agrees_with_its_dot_all_through_a_faint():
    results = run(analysis.read(real_data() / "tilt" / "cardioinhibitory_1.hea"), {}, Edits())
    measured, said = results.states.measured, set()
    change_pct = measured.svr_change_pct
    known = np.isfinite(change_pct + measured.map_change_mmhg)
    for beat in np.flatnonzero((results.time_s > 1560) & known):
        words = cursor_panel.state_heading(results, results.time_s[beat])[1]
        said.add(("tone unchanged" in words, abs(change_pct[beat]) <= 10))
    assert said == {(True, True), (False, False)}
