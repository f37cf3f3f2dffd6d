"""A case's cost follows its data, not the time between its first and last reading."""

from pathlib import Path

import pytest

import analysis
from tests.bounded import outcomes_within_bounds


def attempts(path):
    yield "diary", lambda: analysis.analyze(Path(path)).summary


@pytest.mark.slow
def test_a_cuff_diary_of_forty_years_is_analysed_within_bounds_of_time_and_memory(tmp_path):
    rows = [f"{1984 + n}-03-09,07:22:00,{120 + n % 9},{78 + n % 5},{60 + n % 7}" for n in range(41)]
    (path := tmp_path / "diary.csv").write_text("\n".join(["date,time,sys,dia,pulse", *rows]))
    assert outcomes_within_bounds(__name__, path) == {"diary": {"opened": 1}}
