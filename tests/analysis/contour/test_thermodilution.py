"""What is said of flow, against cardiac outputs that were measured."""

import numpy as np

from analysis.contour.output import band_l_min
from analysis.core.edits import Edits
from analysis.findings.drivers import TONE
from analysis.pipeline import run
from benchmarks.thermodilution import changes, pairs
from tests.cases import theatre, theatre_recordings


def test_the_band_holds_about_95_per_cent_of_measured_outputs():
    later = pairs().query("order_0 == 0")
    inside = later.co_l_min.between(*band_l_min(later.estimate, later.co_l_min_0))
    assert 0.90 <= inside.mean() <= 0.98


def test_what_the_pulse_suggests_is_right_three_times_in_four():
    told = changes(pairs()).query("told")
    assert told.patient.nunique() > 20
    assert (told.truly == TONE).groupby(told.patient).mean().mean() >= 0.75


def test_calibrated_co_has_a_band_and_uncalibrated_co_says_why_not():
    table = theatre().table.dropna(subset="co_l_min")
    assert table.co_l_min.between(table.co_low_l_min, table.co_high_l_min, "neither").all()
    bare = run(theatre_recordings()[0], {}, Edits())
    assert np.isnan(bare.column("co_low_l_min")).all()
    assert "Needs a CO point" in bare.unavailable["co_low_l_min"]
    assert bare.trends.of("svr_dyn_s_cm5").source.suffix == ", uncal."
