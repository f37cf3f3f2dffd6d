"""A table reads back equal in whatever dialect it is saved."""

import csv
import io
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from analysis.readers import ReadOptions, read

START = datetime(2024, 5, 17, 23, 59, 58)
CLOCKS = {
    "iso": (["Timestamp"], "%Y-%m-%dT%H:%M:%S.%f"),
    "day first": (["Date/Time"], "%d.%m.%Y %H:%M:%S.%f"),
    "american": (["Date", "Time"], "%m/%d/%Y|%I:%M:%S.%f %p"),
    "month name": (["Date", "Time"], "%b %d %Y|%H:%M:%S.%f"),
    "time of day": (["Time"], "%H:%M:%S.%f"),
}
dialects = st.fixed_dictionaries(
    {
        "marks": st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", ",,"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
        "line_end": st.sampled_from(["\n", "\r\n", "\r"]),
        "case": st.sampled_from([str, str.upper, str.lower]),
        "preamble": st.sampled_from(
            [
                [],
                [["Ward 7 export"], []],
                [["Device", "M 3"], ["Time", "10:32"], ["Serial", "17"]],
                [["# run 2"]],
            ]
        ),
        "time": st.sampled_from(["s", "ms", "epoch", *CLOCKS]),
        "missing": st.sampled_from(["", "NA", "--", "NaN", "#N/A"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        **dict.fromkeys(
            ["units_row", "blank_rows", "trailing", "newest_first", "repeat", "mirrored"],
            st.booleans(),
        ),
    }
)


def saved(folder, dialect, time_s, columns):
    """Writes `columns`, {(name, unit): values}, and reads them back."""
    separator, decimal = dialect["marks"]

    def cell(value):
        if isinstance(value, str):
            return value
        return dialect["missing"] if np.isnan(value) else f"{value:.14g}".replace(".", decimal)

    if dialect["time"] in CLOCKS:
        names, form = CLOCKS[dialect["time"]]
        heads = [(name, "") for name in names]
        stamps = [(START + timedelta(seconds=float(t))).strftime(form).split("|") for t in time_s]
    else:
        unit, scale, zero = {"s": ("s", 1, 0), "ms": ("ms", 1000, 0), "epoch": ("", 1, 1.7e9)}[
            dialect["time"]
        ]
        heads, stamps = [("Time", unit)], [[cell(zero + t * scale)] for t in time_s]
    heads += columns
    body = [
        [*stamp, *map(cell, values)]
        for stamp, *values in zip(stamps, *columns.values(), strict=True)
    ]
    if dialect["repeat"]:
        body.insert(2, body[2])
    if dialect["newest_first"]:
        body.reverse()
    header = [[dialect["case"](name) + (f" ({unit})" if unit else "") for name, unit in heads]]
    if dialect["units_row"]:
        header = [[dialect["case"](name) for name, _ in heads], [unit for _, unit in heads]]
    rows = [
        row[:: -1 if dialect["mirrored"] else 1] + [""] * dialect["trailing"]
        for row in header + body
    ]
    if dialect["blank_rows"]:
        rows = [*rows[:3], [], *rows[3:], [""] * len(heads), []]
    text = io.StringIO(newline="")
    writer = csv.writer(
        text, delimiter=separator, lineterminator=dialect["line_end"], quoting=dialect["quoting"]
    )
    writer.writerows(dialect["preamble"] + rows)
    (folder / "table.csv").write_bytes(text.getvalue().encode(dialect["encoding"]))
    return read(folder / "table.csv", ReadOptions())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("dialects")


@pytest.mark.slow
@settings(max_examples=120)
@given(dialects, st.sampled_from([50, 125, 500]), st.integers(0, 99))
def test_a_waveform_table_reads_back_equal(folder, dialect, rate_hz, seed):
    rng = np.random.default_rng(seed)
    ecg, abp = rng.normal(0, 400, 420).round(1), rng.uniform(8, 18, 420).round(2)
    abp[rng.integers(420)] = np.nan
    kept = np.r_[0:200, 230:420]
    columns = {("ECG", "µV"): ecg[kept], ("ABP", "kPa"): abp[kept]}
    recording = saved(folder, dialect, kept / rate_hz, columns)
    ecg[200:230] = abp[200:230] = np.nan
    for role, expected in (("ecg", ecg / 1000), ("abp", abp * 7.500617)):
        (signal,) = recording.signals_of(role)
        assert (signal.rate_hz, signal.start_s) == (rate_hz, 0)
        assert_allclose(signal.samples, expected, rtol=1e-6)


@pytest.mark.slow
@settings(max_examples=120)
@given(dialects, st.booleans(), st.integers(0, 99))
def test_a_cuff_table_reads_back_equal(folder, dialect, one_cell, seed):
    rng = np.random.default_rng(seed)
    time_s = np.r_[0, rng.integers(60, 900, 5).cumsum()]
    sbp, dbp = rng.integers(100, 180, 6), rng.integers(50, 95, 6)
    columns = {("Systolic", "mmHg"): sbp, ("Diastolic", "mmHg"): dbp}
    if one_cell:
        columns = {("BP", "mmHg"): [f"{s}/{d}" for s, d in zip(sbp, dbp, strict=True)]}
    recording = saved(folder, dialect, time_s, columns)
    for role, expected in (("cuff_sbp", sbp), ("cuff_dbp", dbp)):
        (series,) = recording.series_of(role)
        assert (list(series.time_s), list(series.values)) == (list(time_s), list(expected))


@pytest.mark.slow
@settings(max_examples=120)
@given(
    dialects,
    st.permutations(
        ["tilt up", "Phényléphrine 50 µg", 'said "dizzy", sat; ok', "time out", "2nd bolus"]
    ),
)
def test_an_events_table_reads_back_equal(folder, dialect, texts):
    time_s = [0, 61.5, 300, 1008.25, 1852.75]
    recording = saved(folder, dialect, time_s, {("Event", ""): texts})
    assert [(event.time_s, event.text) for event in recording.events] == list(
        zip(time_s, texts, strict=True)
    )
