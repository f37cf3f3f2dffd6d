import re

import numpy as np

from analysis.core.edits import Edits
from analysis.simulation.physiology import Phase
from analysis.simulation.session import Protocol
from components.plots.clock import Clock
from components.review.cursor_panel import findings_list, values_table
from tests.cases import simulated, theatre


def test_the_change_in_pat_at_the_cursor_is_the_one_that_the_classifier_explains():
    results, apart_ms = theatre(), []
    for at_s in np.arange(900, 1300, 7.0):
        change = str(values_table(results, at_s, ["pat_ms"])[0].children[0].children[2].children[3])
        if shown := re.search(r"[−+]?\d+", change):
            explained = results.states.changes["pat_ms"][results.beat_at(at_s)]
            apart_ms.append(abs(float(shown[0].replace("−", "-")) - explained))
    assert len(apart_ms) > 40
    assert np.nanmean(apart_ms) < 3  # the monitor's sawtooth alone would put it near 8


def test_no_findings_does_not_vouch_for_a_pressure_that_is_not_known():
    quiet = Protocol((Phase("baseline", 200),), seed=2, motion_bursts_per_hour=0)
    known = simulated(quiet)
    unknown = simulated(quiet, Edits(calibration_points=()), reference=False)
    assert "no low or high values" in str(findings_list(known, Clock.of(known)))
    assert "Pressure is not known" in str(findings_list(unknown, Clock.of(unknown)))
