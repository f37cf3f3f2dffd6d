"""A small file of each format, cut short and altered, gives a sound recording or our own error."""

import random
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.readers import read
from tests.analysis.readers import samples
from tests.bounded import outcomes_within_bounds

pytestmark = pytest.mark.slow

MUTATIONS = 40
MOST_TEXT_BYTES = 20_000
REAL = (
    *("ambulatory/day_1.csv", "theatre/events.csv", "stress/beats_008.csv"),
    *("formats/biopac/physio-5.0.1-c.acq", "formats/snirf/neuro_run01.snirf"),
)
NOISE = (b"9999999", b"-", b'"', b"\n", b",", b"e99", b"\0", b":")


def mutated(raw, rng):
    raw, at = bytearray(raw), rng.randrange(min(len(raw), rng.choice([200, 1000, len(raw)])))
    match rng.randrange(5):
        case 0:
            del raw[at:]
        case 1:
            del raw[at : at + rng.randrange(1, 40)]
        case 2:
            raw[at:at] = rng.choice(NOISE)
        case 3:
            raw[at : at + 4] = rng.randbytes(4)
        case _:
            raw[at] ^= 1 << rng.randrange(8)
    return bytes(raw)


def _read_soundly(path):
    try:
        recording = read(path)
    except InputError as error:
        assert "‘" in str(error)
        raise
    for signal in recording.signals:
        assert signal.samples.dtype == np.float32
        assert signal.rate_hz > 0
        assert not np.isinf(signal.samples).any()
        assert np.isfinite(signal.end_s)
    for series in recording.series:
        assert np.isfinite(series.values).all()
        assert (np.diff(series.time_s) >= 0).all()


def _mutants(changed, opened, count):
    original, rng = changed.read_bytes(), random.Random(changed.name)
    if changed.suffix in (".csv", ".txt"):
        original = original[:MOST_TEXT_BYTES]
    for _ in range(count):
        changed.write_bytes(mutated(original, rng))
        yield changed.name, partial(_read_soundly, opened)
    changed.write_bytes(original)


def attempts(folder, data=None):
    folder = Path(folder)
    if data is None:
        for path in (write(folder) for write in (*samples.WRITERS, *samples.DEVICE_WRITERS)):
            yield from _mutants(path, path, MUTATIONS)
        for beside in ("a.dat", "a.atr"):
            yield from _mutants(folder / beside, folder / "a.hea", MUTATIONS)
        return
    devices = sorted(path for path in Path(data, "devices").rglob("*.*") if path.suffix != ".md")
    copies = [
        shutil.copyfile(p, folder / p.name) for p in (*devices, *map(Path(data).joinpath, REAL))
    ]
    for path in copies:
        if path.suffix != ".dat":
            yield from _mutants(path, path, MUTATIONS // 4)


def _assert_bounded(outcomes, fewest_kinds):
    assert len(outcomes) >= fewest_kinds
    seen = {(kind, outcome) for kind, counts in outcomes.items() for outcome in counts}
    assert [each for each in seen if each[1] not in ("opened", "refused")] == []
    assert {outcome for _, outcome in seen} == {"opened", "refused"}


def test_every_format_survives_mutation_within_bounds_of_time_and_memory(tmp_path):
    outcomes = outcomes_within_bounds("tests.analysis.readers.test_mutations", tmp_path)
    _assert_bounded(outcomes, len(samples.WRITERS))


def test_every_devices_file_survives_mutation_within_bounds_of_time_and_memory(tmp_path, data):
    outcomes = outcomes_within_bounds("tests.analysis.readers.test_mutations", tmp_path, data)
    _assert_bounded(outcomes, 32)
