import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import analysis
from analysis.core import spool
from analysis.measures import respiration
from analysis.readers import read
from analysis.sharing import spreadsheets
from tests.analysis.readers import samples


@pytest.fixture
def on_disk(monkeypatch):
    monkeypatch.setattr(spool, "MOST_IN_MEMORY", 100)


def test_samples_outgrow_memory_and_survive_the_release_of_their_pages(on_disk):
    growing = spool.Spool()
    growing.append(np.arange(80.0))
    growing.skip_to(90)
    growing.append(np.arange(5000.0))
    found = growing.finish()
    spool.release_pages()
    assert not found.flags.writeable
    assert_array_equal(found, np.r_[0:80, [np.nan] * 10, 0:5000])


@pytest.mark.parametrize("write", [samples.write_wfdb, samples.write_edf])
def test_a_long_record_is_read_to_disk(write, on_disk, tmp_path):
    abp = read(write(tmp_path)).signal("ABP").samples
    assert not abp.flags.writeable
    assert_allclose(abp, samples.ABP, atol=2e-3)


def test_a_full_disk_is_put_in_words(on_disk, monkeypatch, tmp_path):
    path = samples.write_edf(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    with pytest.raises(analysis.InputError, match="TMPDIR"):
        read(path)


@pytest.mark.parametrize("resp", ["resp", "ignore"])
def test_results_are_equal_on_disk_and_in_batches(resp, data, monkeypatch):
    recording = analysis.read(data / "bidmc" / "bidmc_09_Signals.csv", roles={"RESP": resp})
    whole = analysis.analyze(recording).beats
    monkeypatch.setattr(spool, "MOST_IN_MEMORY", 100)
    monkeypatch.setattr(respiration, "BATCH", 17)
    signals = []
    for signal in recording.signals:
        (kept := spool.Spool()).append(signal.samples)
        signals.append(replace(signal, samples=kept.finish()))
    pieced = analysis.analyze(replace(recording, signals=tuple(signals))).beats
    assert whole.resp_per_min.count() > 100
    pd.testing.assert_frame_equal(pieced, whole)


def test_a_table_in_pieces_is_written_as_pandas_writes_it(monkeypatch):
    monkeypatch.setattr(spreadsheets, "ROWS_AT_ONCE", 2)
    table = pd.DataFrame(
        {
            "a, b": [1.0, -20.0, np.nan, 0.125, 123456789.5],
            "n": range(5),
            "yes": [True, False] * 2 + [True],
            "text": ['say "so"', "two\nlines", None, "", "µ,"],
            "any": [1, 1.0, True, None, "x"],
        }
    )
    for some in (table, table[:0]):
        assert spreadsheets.csv_bytes(some).decode("utf-8-sig") == some.to_csv(
            index=False, lineterminator="\n"
        )
    small = pd.DataFrame({"x": [1e-7, 1e22, np.inf], "y": ["=1", " -2", "fine"]})
    back = pd.read_csv(io.BytesIO(spreadsheets.csv_bytes(small)))
    assert (list(back.x), list(back.y)) == (list(small.x), ["'=1", "' -2", "fine"])
