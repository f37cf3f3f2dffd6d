"""Each measure has one value, and the reference reaches nothing that must be blind to it."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis.core.edits import Edits
from analysis.core.source import Basis, Form
from analysis.findings.episodes import cause_of, changes_in
from analysis.pipeline import run
from benchmarks import reference_blindness as blindness
from benchmarks.artefact_accuracy import ONE_CLOCK
from tests.cases import simulated, theatre
from tests.real_data import real_data


def part(recording, start_s, end_s):
    signals = (
        replace(s, samples=s.samples[round(start_s * s.rate_hz) : round(end_s * s.rate_hz)])
        for s in recording.signals
    )
    return replace(recording, signals=tuple(signals))


@cache
def operation(number, start_s, end_s):
    paths = (real_data() / "surgery" / f"{kind}_{number}.hea" for kind in ("pleth", "art"))
    return tuple(part(analysis.read(path), start_s, end_s) for path in paths)


def numbers(text):
    return [float(each.replace("−", "-")) for each in re.findall(r"[−+]?\d+(?:\.\d+)?", text)]


@pytest.mark.slow
def test_a_reference_changes_no_estimate_and_no_answer_with_the_baseline_automatic():
    pleth, line = operation("098", 0, 5400)
    assert blindness.changed_by_the_reference(pleth, line, blindness.POINTS) == []


@pytest.mark.slow
def test_a_line_reads_alike_as_the_sensor_and_as_the_reference():
    pleth, line = operation("034", 9000, 13500)
    together = replace(pleth, signals=pleth.signals + line.signals)
    found = blindness.of_pressure(run(together, {}, Edits()))
    assert {"sbp_mmhg-over", "map_mmhg-fall"} <= {topic for topic, *_ in found}
    assert found == blindness.of_pressure(run(pleth, {"reference": line}, ONE_CLOCK))


def test_a_source_is_data_and_the_sensor_alone_can_be_asked_for():
    trends = theatre().trends
    best, own = trends.of("map_mmhg").source, trends.of("map_mmhg", sensor_only=True).source
    assert (best.device, best.channel, best.basis) == ("reference", "ABP", Basis.MEASURED)
    assert (own.device, own.basis) == ("sensor", Basis.ESTIMATED)
    assert (trends.of("co_l_min").source.form, trends.of("co_l_min").source.measured) == (
        Form.TREND,
        True,
    )
    assert trends.second("co_l_min").source.basis is Basis.ESTIMATED
    assert trends.of("co_l_min", sensor_only=True) is None  # ours is from the reference's line


@pytest.mark.parametrize("case", [theatre, simulated])
def test_a_cause_has_the_figures_of_its_episodes_table(case):
    results, checked = case(), 0
    for episode in results.episodes:
        said = re.search(
            r"CO (\S+)%, SVR (\S+)%", episode.text + cause_of(results.evidence, episode)
        )
        if said:
            table = {each.column: each for each in changes_in(results.evidence, episode)}
            ratios = [table[c].during / table[c].before for c in ("co_l_min", "svr_dyn_s_cm5")]
            assert numbers(said[0]) == [round(100 * (ratio - 1)) for ratio in ratios]
            checked += 1
    assert checked


def test_the_cards_co_is_the_monitors(data):
    monitor = pd.read_csv(data / "theatre" / "reference_trends.csv")
    co = monitor.filter(regex="^CO").iloc[:, 0]
    episode = max(theatre().episodes, key=lambda each: each.end_s - each.start_s)
    (change,) = (c for c in changes_in(theatre().evidence, episode) if c.column == "co_l_min")
    during = (monitor.iloc[:, 0] + 37.4).between(*episode.during)
    assert change.during == pytest.approx(co[during].median(), abs=0.051)


def test_a_diary_is_told_by_its_own_readings(data):
    rows = pd.read_csv(data / "ambulatory" / "day_1.csv")
    results = run(analysis.read(data / "ambulatory" / "day_1.csv"), {}, Edits())
    (told,) = (each.text for each in results.story if "HR" in each.text)
    sbp, hr = (rows.filter(regex=f"(?i)^({name})").iloc[:, 0] for name in ("sys|sbp", "hr"))
    assert numbers(told)[:2] == [sbp.min(), sbp.max()]
    assert numbers(told)[-2:] == [hr.min(), hr.max()] == [55, 87]


def test_no_change_is_read_across_missing_data(data):
    path = data / "stress" / "beats_008.csv"
    time_s = pd.read_csv(path)["Time (s)"].to_numpy()
    changes = [f for f in run(analysis.read(path), {}, Edits()).findings if f.kind == "change"]
    assert len(changes) >= 2
    for each in changes:
        assert np.diff(time_s[(time_s > each.start_s) & (time_s < each.end_s)]).max() < 45
