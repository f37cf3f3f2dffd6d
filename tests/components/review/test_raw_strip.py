import base64

import numpy as np

from analysis.core.edits import AlignmentChoice, Edits
from components.review.raw_strip import legend, strip_figure
from tests.cases import theatre


def _marks_s(figure, axis, symbol):
    found = (t for t in figure["data"] if t.get("marker", {}).get("symbol") == symbol)
    own = next(trace for trace in found if trace["yaxis"] == axis)
    return np.frombuffer(base64.b64decode(own["x"]["bdata"]))


def test_a_pressure_aligned_by_its_pulses_rises_after_the_r_peak_and_says_why():
    figure = strip_figure(theatre(), 900)
    r_s, feet_s = _marks_s(figure, "y2", "circle"), _marks_s(figure, "y4", "triangle-up")
    feet_s = feet_s[feet_s > r_s[0]]
    after_s = feet_s - r_s[np.abs(feet_s[:, None] - r_s).argmin(axis=1)]
    assert ((after_s > 0.1) & (after_s < 0.2)).all()
    assert "assumed transit time" in legend(theatre())


def test_an_offset_set_by_hand_is_drawn_as_it_was_set():
    by_hand = theatre(Edits(alignments=(AlignmentChoice("reference", "manual", 37.2),)))
    assert "transit" not in legend(by_hand)
