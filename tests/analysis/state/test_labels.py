import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from analysis.core.edits import StateLabel
from analysis.core.recording import Event
from analysis.state import labels
from analysis.state.distributions import brunner_munzel_p, letter_values
from analysis.state.quadrants import STATES

DRAWN = st.builds(
    lambda start, length, state: StateLabel(start, start + length, state),
    st.integers(0, 100),
    st.integers(1, 50),
    st.sampled_from(list(STATES)),
)


@given(st.lists(DRAWN, max_size=8))
def test_each_moment_keeps_the_last_label_drawn_over_it(drawn):
    expected = np.full(150, "", dtype=object)
    for label in drawn:
        expected[label.start_s : label.end_s] = label.state
    found = labels.labelled_runs(np.arange(150) + 0.5, labels.with_labels((), drawn))
    assert list(found.beat_states) == list(expected)


def test_an_event_with_no_end_lasts_until_the_next():
    events = [Event(10, "Cold pressor"), Event(40, "Cold pressor ends"), Event(100, "Bike", 130)]
    states = {event.text: labels.suggested_state(event.text) for event in events}
    assert labels.labels_from_events(events, states, 60, 500) == [
        StateLabel(10, 40, "bp_up_svr_up", "event"),
        StateLabel(100, 130, "bp_up_svr_down", "event"),
    ]


def test_brunner_munzel_is_scipy_s_and_exact_for_few_medians():
    x, y = np.random.default_rng(0).normal([[0], [0.7]], 1, (2, 15))
    assert brunner_munzel_p(x, y) == pytest.approx(stats.brunnermunzel(x, y).pvalue)
    # Two of the 20 ways to deal six values into threes keep them wholly apart.
    assert brunner_munzel_p(np.arange(3.0), np.arange(3.0) + 5) == pytest.approx(0.1)
    assert np.isnan(brunner_munzel_p(x[:2], y))


def test_letter_values_halve_the_tails():
    np.testing.assert_allclose(letter_values(np.arange(801.0))[:2], [[200, 600], [100, 700]])
