import base64

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from analysis.core.recording import Signal
from components.plots import plotting, traces


def _decoded(array):
    return np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"])


@given(st.integers(0, 199_999), st.sampled_from([-1, 1]))
def test_a_one_sample_spike_survives_thinning(where, height):
    values = np.zeros(200_000, np.float32)
    values[where] = height
    as_beats = _decoded(traces.line(np.arange(200_000.0), values, (0, 200_000), "#000000")["y"])
    _, as_waveform = traces.waveform(Signal("ECG", values, 250.0), (0, 800))
    for drawn in (as_beats, as_waveform):
        assert len(drawn) <= 2000
        assert height in drawn


def test_a_gap_in_time_breaks_the_line():
    for count in (100, 50_000):
        time_s = np.concatenate([np.arange(count), np.arange(count) + 1.5 * count])
        trace = traces.line(time_s, np.ones(2 * count), (0, time_s[-1]), "#000000")
        x, y = _decoded(trace["x"]), _decoded(trace["y"])
        assert np.isnan(y[np.diff(x).argmax()])


def test_an_axis_suits_the_bulk_and_not_an_artefact():
    values = np.append(np.linspace(60, 80, 2000), 900)
    low, high = traces.fitted_range([values])
    assert 55 < low < 60
    assert 80 < high < 85


def test_users_text_holds_no_tag_or_template_in_a_plot():
    assert plotting.text("<a href='x'>%{y}</a>\n") == "&lt;a href='x'&gt;%\u200b{y}&lt;/a&gt;"
