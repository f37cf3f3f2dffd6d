import re
from dataclasses import replace

import numpy as np
import pytest
import wfdb

import analysis
from analysis.core.edits import AlignmentChoice, Edits, Limit
from analysis.core.recording import Event, Recording, Series
from analysis.core.roles import Role
from analysis.core.trends import median_between
from analysis.findings.drivers import BOTH, FLOW, TONE, dominant
from analysis.findings.episodes import cause_of, changes_in
from analysis.pipeline import run
from analysis.pressure.measured import mean_pressure_mmhg
from analysis.sharing.remarks import Verdict
from analysis.sharing.storyline import opening_moment
from analysis.sharing.verdicts import brought_back, left_out, reviewed
from analysis.simulation.physiology import Phase
from analysis.simulation.session import Scenario
from tests.cases import session, simulated, theatre, theatre_recordings

QUIET = Scenario((Phase("baseline", 200),), seed=2, motion_bursts_per_hour=0)


def _told(results):
    return [each.text for each in results.story]


def test_an_operation_leads_with_its_worst_event_which_is_true_of_the_raw_line(data):
    pleth, line = (analysis.read(data / "surgery" / f"{n}_098.hea") for n in ("pleth", "art"))
    by_hand = Edits(alignments=(AlignmentChoice("reference", "manual"),))
    results = run(pleth, {"reference": line}, by_hand)
    said = re.match(r"SBP was over 160 for .* highest (\d+) at", results.story[0].text)
    raw = wfdb.rdrecord(data / "surgery" / "art_098")
    at = round(opening_moment(results) * raw.fs)
    around = raw.p_signal[at - round(raw.fs) : at + round(raw.fs)]
    assert int(said[1]) == pytest.approx(around.max(), abs=8)
    assert results.story[1].text.startswith("MAP was under 65")
    assert 3 <= len(results.story) <= 5
    assert results.story[-1].kind == "trust"
    # With no ECG, an ectopic beat that leaves no pulse is not counted.
    assert any(re.match("Pulse rate was under 45 .* amid early beats", t) for t in _told(results))


def test_a_patient_in_fibrillation_leads_with_that_and_vouches_for_no_pressure(data):
    results = run(analysis.read(data / "rhythm" / "mimic_perform_af_001.hea"), {}, Edits())
    assert "irregular" in results.story[0].text
    assert "Pressure is not known" in results.story[-1].text
    assert len(results.story) == 3


def test_a_quiet_case_says_so_and_an_estimate_is_called_one():
    measured, estimated = simulated(QUIET), simulated(QUIET, reference=False)
    assert estimated.story[0].text.startswith("A quiet case, with no limit crossed: ")
    # The reference starts late, so that its pressure can't vouch for the whole case.
    assert "quiet" not in measured.story[0].text
    assert measured.story[0].text.endswith("20 s is unknown (0:00:00–0:00:20).")
    assert (len(measured.story), measured.episodes) == (3, ())
    assert "estimated MAP" in estimated.story[0].text
    assert "not measured" in estimated.story[-1].text


def test_the_worst_moment_is_placed_after_the_event_before_it():
    sensor, reference = theatre_recordings()
    events = (Event(100.0, "Induction"), Event(400.0, "Incision"))
    results = run(replace(sensor, events=events), {"reference": reference}, Edits())
    assert re.search(r"lowest 4[23] at 0:03:\d\d, after ‘Induction’\.$", results.story[0].text)


def test_the_story_follows_the_cases_own_limits():
    results = theatre(Edits(limits=(Limit("map_mmhg", "under", 40),)))
    assert any(text.startswith("MAP was never under 40") for text in _told(results))
    assert not any("under 65" in text for text in _told(results))


def test_a_monitors_trend_alone_has_a_story():
    rate = Series("HR", np.arange(300.0), np.full(300, 130.0), Role.HR)
    told = _told(run(Recording("trend", series=(rate,)), {}, Edits()))
    assert any(text.startswith("HR was over 120 for") for text in told)


@pytest.mark.parametrize(
    ("co", "svr", "sign", "cause"),
    [
        (1.25, 1.2, 1, BOTH),
        (1.25, 1.03, 1, FLOW),
        (1.1, 0.6, -1, TONE),
        (0.7, 1.1, -1, FLOW),
        (0.98, 0.97, -1, None),
    ],
)
def test_a_driver_is_named_only_when_it_clearly_dominates(co, svr, sign, cause):
    assert dominant(co, svr, sign) == cause


def test_an_episodes_card_has_the_simulators_own_changes():
    results = simulated(edits=Edits(limits=(Limit("map_mmhg", "under", 90, True),)))
    (episode,) = (each for each in results.episodes if each.topic == "map_mmhg-under")
    changes = {each.label: each for each in changes_in(results.evidence, episode)}
    truth = session().truth
    for label, values in (
        ("HR", truth.hr_bpm),
        ("MAP", mean_pressure_mmhg(truth.sbp_mmhg, truth.dbp_mmhg, 0.4)),
    ):
        spans = (episode.before, episode.during)
        known = [median_between(truth.time_s, values, *span) for span in spans]
        assert [changes[label].before, changes[label].during] == pytest.approx(known, abs=3)
    assert changes["SV"].during < 0.8 * changes["SV"].before
    assert cause_of(results.evidence, episode).startswith("mostly through flow")


def test_an_episode_called_an_artefact_leaves_the_figures_and_can_be_brought_back():
    first = reviewed(theatre(), ())[0]
    verdict = replace(first.blank, call="artefact")
    edits = left_out(Edits(), verdict, of_line=True)
    results = theatre(edits)
    assert "lowest 43" not in results.story[0].text
    assert results.limits.found[0].time_s < theatre().limits.found[0].time_s - 300
    assert np.isfinite(results.column("hr_bpm")[results.beat_at(200)])
    assert [each.verdict for each in reviewed(results, [verdict]) if not each.found] == [verdict]
    assert brought_back(edits, verdict) == Edits()
    assert all(each.verdict is None for each in reviewed(theatre(), [verdict]))


def test_a_verdict_stays_with_its_episode_when_the_edges_move_and_is_kept_when_it_goes():
    first = reviewed(theatre(), ())[0].episode
    verdict = Verdict(first.topic, first.start_s, first.end_s, "MAP under 65", "confirmed")
    moved = reviewed(theatre(Edits(limits=(Limit("map_mmhg", "under", 63),))), [verdict])
    assert [each.found for each in moved if each.verdict] == [True]
    gone = reviewed(theatre(Edits(limits=())), [verdict])
    assert [each.found for each in gone if each.verdict] == [False]
