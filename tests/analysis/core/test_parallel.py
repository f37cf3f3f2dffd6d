from dataclasses import fields

import numpy as np
import pytest

from analysis import pipeline
from analysis.beats import chunks
from analysis.core import filters, parallel
from analysis.core.edits import Edits
from analysis.core.measures import MEASURES
from analysis.day import posture
from analysis.simulation.day import simulate_day


@pytest.mark.slow
def test_a_day_in_chunks_on_many_threads_equals_the_day_in_one_piece(monkeypatch):
    sensor = simulate_day(seed=5, hours=0.75).sensor

    def analysed(threads, chunk_s):
        monkeypatch.setattr(parallel, "THREADS", threads)
        monkeypatch.setattr(chunks, "CHUNK_S", chunk_s)
        monkeypatch.setattr(filters, "BLOCK_SAMPLES", 250 * chunk_s)
        monkeypatch.setattr(posture, "SECONDS_AT_ONCE", chunk_s)
        results = pipeline.run(sensor, {}, Edits())
        results.day.prepare()
        return results

    whole, pieces = analysed(1, 10_000), analysed(4, 300)
    assert len(whole.time_s) > 2500
    for column in ("time_s", *MEASURES):
        expected = pytest.approx(whole.column(column), abs=1e-3, nan_ok=True)
        assert pieces.column(column) == expected, column
    for column in ("state", "excluded", "pulse_quality"):
        assert pieces.column(column).tolist() == whole.column(column).tolist()
    np.testing.assert_allclose(*(r.day.tables()["cerebral"] for r in (pieces, whole)), atol=1e-3)
    for part in fields(whole.day.posture):
        np.testing.assert_equal(*(getattr(r.day.posture, part.name) for r in (pieces, whole)))
