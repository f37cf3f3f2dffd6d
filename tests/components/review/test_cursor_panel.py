import re

import numpy as np

from components.review.cursor_panel import values_table
from tests.cases import theatre


def test_the_change_in_pat_at_the_cursor_is_the_one_that_the_classifier_explains():
    results, apart_ms = theatre(), []
    for at_s in np.arange(900, 1300, 7.0):
        change = str(values_table(results, at_s, ["pat_ms"])[0].children[0].children[2].children[3])
        if shown := re.search(r"[−+]?\d+", change):
            explained = results.states.changes["pat_ms"][results.beat_at(at_s)]
            apart_ms.append(abs(float(shown[0].replace("−", "-")) - explained))
    assert len(apart_ms) > 40
    assert np.nanmean(apart_ms) < 3  # the monitor's sawtooth alone would put it near 8
