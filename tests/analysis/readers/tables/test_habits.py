"""One recording, written in random combinations of the habits of real devices."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from analysis.errors import InputError
from analysis.readers import ReadOptions, read
from analysis.readers.tables import pieces

START = datetime(2023, 12, 31, 23, 59, 50)
SPLIT = {
    "english": "Year Month Day Hour Minute Second",
    "german": "Jahr Monat Tag Stunde Minute Sekunde",
    "spanish": "Año Mes Día Hora Minuto Segundo",
    "french": "Année Mois Jour Heure Minute Seconde",
}
habits = st.fixed_dictionaries(
    {
        "time": st.sampled_from(["iso", "zoned", "epoch ms", "datenum", *SPLIT]),
        "marks": st.sampled_from([",.", ";,", "\t."]),
        "code": st.sampled_from([-9999, 32767, -32768, 65535, ""]),
        "device": st.sampled_from(["", "Shimmer_A530_", "Node_8C40_"]),
        "packet": st.sampled_from([1, 1, 5, 20]),
        **dict.fromkeys(["units_row", "preamble", "decoys", "unset_clock"], st.booleans()),
    }
)


def stamped(kind, moments):
    """The titles of the time columns, and each row's cells."""
    if kind in SPLIT:
        parts = ([*m.timetuple()[:5], m.second + m.microsecond / 1e6] for m in moments)
        return SPLIT[kind].split(), list(parts)
    since = [moment - datetime(1970, 1, 1) for moment in moments]
    cells = {
        "iso": (m.isoformat(" ", "milliseconds") for m in moments),
        "zoned": (m.isoformat("T", "milliseconds") + "+02:00" for m in moments),
        "epoch ms": (s // timedelta(milliseconds=1) for s in since),
        "datenum": (719_529 + s / timedelta(days=1) for s in since),
    }
    return ["Timestamp"], [[cell] for cell in cells[kind]]


def saved(folder, habit, moments, columns):
    separator, decimal = habit["marks"]
    titles, stamps = stamped(habit["time"], moments)
    heads = [*((title, "") for title in titles), *columns]
    rows = [[f"{name} ({unit})" if unit else name for name, unit in heads]]
    if habit["units_row"]:
        rows = [[name for name, _ in heads], [unit for _, unit in heads]]
    rows[:0] = [["Exported by Monitor 2"], []] * habit["preamble"]
    for stamp, *values in zip(stamps, *columns.values(), strict=True):
        cells = [*stamp, *(habit["code"] if np.isnan(value) else value for value in values)]
        rows.append([c if isinstance(c, str) else f"{c:.16g}".replace(".", decimal) for c in cells])
    (folder / "table.csv").write_text("".join(separator.join(r) + "\n" for r in rows), "utf-8")
    return read(folder / "table.csv", ReadOptions())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("habits")


@pytest.mark.slow
@settings(max_examples=80)
@given(habits, st.sampled_from([50, 125]), st.integers(0, 99))
def test_a_waveform_reads_back_equal(folder, habit, rate_hz, seed):
    rng, count, size = np.random.default_rng(seed), 30 * rate_hz, habit["packet"]
    ppg, abp, side = (rng.uniform(low, 130, count).round(1) for low in (90, 70, -130))
    abp[200:230] = np.nan
    # A packet is stamped once its last sample is taken, and some time after.
    taken_s = (np.arange(count) // size * size + size - 1) / rate_hz
    late_s = np.repeat(rng.integers(0, 15, count), size)[:count] / 1000 * (size > 1)
    columns = {(f"{habit['device']}PPG", "mV"): ppg, ("ABP", "mmHg"): abp, ("X", "mg"): side}
    if habit["decoys"]:
        columns = {("PAP", "mmHg"): abp / 4, **columns}
    moments = [START + timedelta(seconds=round(t, 3)) for t in taken_s + late_s]
    recording = saved(folder, habit, moments, columns)
    for role, expected in (("ppg", ppg), ("abp", abp), ("accel", side / 1000)):
        (signal,) = recording.signals_of(role)
        assert signal.rate_hz == pytest.approx(rate_hz, rel=1e-3 if size > 1 else 1e-6)
        assert signal.wavelength_nm is None
        assert_allclose(signal.samples, expected, rtol=1e-6)
        start_s = (recording.clock_start - START).total_seconds() + signal.start_s
        assert start_s == pytest.approx(0, abs=0.001 + (size > 1) * (size / rate_hz + 0.015))


@pytest.mark.slow
@settings(max_examples=80)
@given(habits, st.sampled_from([1, 100]), st.integers(0, 99))
def test_a_diary_reads_back_equal(folder, habit, days_apart, seed):
    rng = np.random.default_rng(seed)
    time_s = np.r_[0, 60 * rng.integers(600, 2000 * days_apart, 59).cumsum()]
    sbp, dbp, spo2 = (rng.integers(*span, 60) * 1.0 for span in ((100, 180), (50, 95), (90, 100)))
    spo2[7] = np.nan
    first = datetime(2009, 3, 18, 7, 40)
    moments = [first + timedelta(seconds=int(t)) for t in time_s]
    columns = {("Systolic", "mmHg"): sbp, ("Diastolic", "mmHg"): dbp, ("SpO2", "%"): spo2}
    if habit["decoys"]:
        columns = {("PA_SBP", "mmHg"): sbp / 4, ("ScvO2", "%"): spo2 - 25, **columns}
    if habit["unset_clock"]:
        moments.insert(0, datetime(2005, 1, 1, 0, 3))
        columns = {head: np.r_[values[0], values] for head, values in columns.items()}
    recording = saved(folder, habit, moments, columns)
    assert recording.clock_start == first
    for role, expected in (("cuff_sbp", sbp), ("cuff_dbp", dbp), ("spo2", spo2)):
        (series,), kept = recording.series_of(role), np.isfinite(expected)
        assert (list(series.time_s), list(series.values)) == (
            list(time_s[kept]),
            list(expected[kept]),
        )
    assert not recording.series_of("sbp")
    assert ("clock was set" in "".join(recording.warnings)) == habit["unset_clock"]


@pytest.mark.slow
@settings(max_examples=15)
@given(habits, st.booleans())
def test_a_table_read_in_pieces_equals_it_read_whole(folder, habit, gap):
    rows = np.r_[0:1500, 1500 + 700 * gap : 4000]
    columns = {("ECG", "mV"): np.sin(rows).round(3), ("ABP", "kPa"): 12 + np.cos(rows).round(2)}
    whole = saved(
        folder, habit, [START + timedelta(milliseconds=8 * int(r)) for r in rows], columns
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pieces, "LONG_BYTES", 0)
        patch.setattr(pieces, "PIECE_BYTES", 30_000)
        patch.setattr("analysis.readers.formats.text.read_delimited", None)
        pieced = read(folder / "table.csv")
    assert pieced.clock_start == whole.clock_start
    for one, other in zip(pieced.signals, whole.signals, strict=True):
        assert (one.name, one.rate_hz, one.start_s) == (other.name, other.rate_hz, other.start_s)
        assert_allclose(one.samples, other.samples, rtol=1e-6)


LIST_UNITS = {"ms": 1000, "s": 1, "1/1024 s": 1024, "s/256": 256}
lists = st.fixed_dictionaries(
    {
        "stamps": st.sampled_from(["none", "exact", "jitter", "seconds", "packets", "bursts"]),
        "unit": st.sampled_from([*LIST_UNITS]),
        "title": st.sampled_from(["RR", "IBI", "RRData", "value"]),
        "interval_s": st.sampled_from([0.4, 0.63, 0.78, 1.3]),
        **dict.fromkeys(["states_unit", "missed", "gap", "running_sum"], st.booleans()),
    }
)


@pytest.mark.slow
@settings(max_examples=100)
@given(habits, lists, st.integers(0, 99))
def test_a_list_of_intervals_gives_its_beats(folder, habit, kind, seed):
    rng, ticks, stamps = np.random.default_rng(seed), LIST_UNITS[kind["unit"]], kind["stamps"]
    interval_s = kind["interval_s"] * (1 + 0.04 * np.sin(np.arange(500)) + rng.normal(0, 0.02, 500))
    if kind["missed"]:
        interval_s[[50, 180, 400]] *= 2
    counts = (interval_s * ticks).round(3 * (ticks == 1))
    beat_s = np.cumsum(counts / ticks)
    beat_s[250:] += 20 * (kind["gap"] and stamps != "none")
    packet_s = {"packets": 0.99, "bursts": 5}.get(stamps, 1)
    sent = np.ceil(beat_s / packet_s).astype(int)
    stamps_s = {
        "jitter": beat_s + rng.uniform(0, 0.05, 500),
        "seconds": np.floor(beat_s),
        "packets": sent * packet_s + rng.uniform(0, 0.1, 2000)[sent],
        "bursts": sent * packet_s + 0.002 * (np.arange(500) - np.searchsorted(sent, sent)),
    }.get(stamps, beat_s)
    # With no stamps, nothing but the title can tell ticks from milliseconds.
    stated = kind["states_unit"] or (stamps == "none" and ticks in (256, 1024))
    title = "RR" if stated or ticks == 256 or stamps == "none" else kind["title"]
    columns = {(title, kind["unit"] * stated): counts}
    if kind["running_sum"]:
        columns = {("rr_sincestart", ""): counts.cumsum(), **columns}
    if stamps == "none":
        titles = ",".join(f"{name} ({unit})" if unit else name for name, unit in columns)
        np.savetxt(
            folder / "table.csv", np.c_[*columns.values()], "%.8g", ",", header=titles, comments=""
        )
        recording = read(folder / "table.csv")
    else:
        moments = [START + timedelta(seconds=round(t, 3)) for t in stamps_s]
        recording = saved(folder, habit, moments, columns)
    (rr,) = recording.series_of("rr")
    assert rr.per_beat
    assert rr.time_s[0] >= 0
    assert_allclose(rr.values, 1000 * counts / ticks, atol=0.01)
    assert_allclose(np.delete(np.diff(rr.time_s) - np.diff(beat_s), 249), 0, atol=0.003)
    assert rr.duration_s == pytest.approx(np.ptp(beat_s), abs=1)


@pytest.mark.parametrize(
    ("title", "scale", "options"),
    [("", 1, {}), ("", 1000, {}), ("Time (s)", 1, {}), ("R peaks", 360, {"rate_hz": 360})],
)
def test_beat_times_alone_are_beats(title, scale, options, opened):
    beat_s = 40 + np.cumsum(0.8 + 0.05 * np.sin(np.arange(100)))
    text = "\n".join([title, *(f"{t:.{3 * (scale == 1)}f}" for t in scale * beat_s)]).strip()
    (rr,) = opened(text, **options).series
    assert (rr.role, rr.per_beat) == ("rr", True)
    assert_allclose(rr.time_s, beat_s, atol=0.002)


@pytest.mark.parametrize("title", ["RR (ms)", "Air"])
@pytest.mark.parametrize("level", [700, 1013, 1300])
def test_numbers_sampled_each_second_are_not_beats_unless_they_add_up(title, level, opened):
    rows = "".join(f"{i},{level + i % 7}\n" for i in range(300))
    recording = opened(f"Time (s),{title}\n{rows}")
    assert recording.series[0].per_beat == (title != "Air" and level == 1013)
    assert recording.series[0].per_beat or recording.warnings


def test_beat_times_may_name_each_beats_kind_in_a_word(opened):
    rows = "".join(f"{800 * i + 40 * (i % 3)},{'normal' if i % 9 else 'PVC'}\n" for i in range(40))
    (rr,) = opened(f"R peak time (ms),Kind\n{rows}").series
    assert (rr.role, rr.per_beat, list(rr.values[1:4])) == ("rr", True, [840, 840, 720])


def test_the_stamps_of_packets_alone_are_not_beats(tmp_path):
    stamps = 1_710_756_000_000 + 990 * np.ceil(np.arange(200) * 0.77).astype(int)
    (path := tmp_path / "rr.csv").write_text("\n".join(["Timestamp", *map(str, stamps)]))
    with pytest.raises(InputError, match="not those of heartbeats"):
        read(path)


def test_beat_times_keep_the_columns_beside_them(opened):
    rows = "".join(f"{800 * i + 40 * (i % 3)},{i}\n" for i in range(40))
    rr, height = opened(f"R peak time (ms),Peak size\n{rows}").series
    assert (rr.role, rr.per_beat, list(rr.values[1:4])) == ("rr", True, [840, 840, 720])
    assert list(height.values) == list(range(40))
