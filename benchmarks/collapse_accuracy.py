"""Collapses, wide runs and hidden lows: python -m benchmarks.collapse_accuracy [PART] [PICTURES]

PART is tilt, alarms, surgery, others or mitdb. Given a folder, it draws each stretch of the audit.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import analysis
from analysis.beats.types import Fault
from analysis.core.edits import Edits, Span
from analysis.core.roles import Role
from analysis.core.spans import overlapping
from analysis.core.trends import runs
from analysis.pipeline import run
from analysis.pipeline.results import Results
from benchmarks.artefact_accuracy import ALARM_S, LINE_EVENTS, operation, operations
from benchmarks.beat_accuracy import DATA, labelled_beats

PICTURES = Path(sys.argv[2]) if __name__ == "__main__" and sys.argv[2:] else None
_LOWEST = re.compile(
    r"(?:MAP fell from \d+ to|as low as|MAP .*?(?:lowest|between|stayed at)) (\d+)"
)


def analysed(*paths: Path) -> Results:
    return run(analysis.read(*paths), {}, Edits())


def raw_means(results: Results) -> np.ndarray:
    """Of the 10 s from each second of the waveform, with no detector. Its clock is the sensor's."""
    line = next(s for each in results.streams for s in each.recording.signals_of(Role.ABP))
    size = round(line.rate_hz)
    seconds = line.samples[: len(line.samples) // size * size].reshape(-1, size).mean(axis=1)
    return np.convolve(seconds, np.full(10, 0.1), "valid")


def storys_lowest(results: Results) -> float:
    """The lowest MAP that the story's words give."""
    said = [float(n) for each in results.story for n in _LOWEST.findall(each.text)]
    just = [65.0 for each in results.story if "lowest just under" in each.text]
    return min(said + just, default=np.nan)


def low_stretches(results: Results) -> Iterator[tuple[Span, str]]:
    """Where the raw mean is 10 mmHg under the story's lowest, and what it was called."""
    named = {
        "artefact": [each.span for each in results.beat_table.line_artefacts],
        "dead line": line.dead if (line := results.trends.line) else (),
        "told": [(f.start_s, f.end_s) for f in results.story if f.kind in ("collapse", "doubtful")],
    }
    lowest = np.nan_to_num(storys_lowest(results), nan=75)  # with none given, under the limit
    for first, last in zip(*runs(raw_means(results) <= lowest - 10), strict=True):
        start_s = np.arange(first, last, dtype=float)
        calls = {call: overlapping(start_s, start_s + 10, spans) for call, spans in named.items()}
        whole = np.any(list(calls.values()), axis=0).all()
        yield (first, last + 9), max(calls, key=lambda c: calls[c].sum()) if whole else ""


def of_kind(results: Results, kind: str) -> list:
    return [each for each in results.findings if each.kind == kind]


def wide_before_alarm(results: Results) -> bool:
    wide = [(f.start_s, f.end_s) for f in of_kind(results, "rhythm") if f.topic == "wide"]
    return bool(overlapping(np.array(ALARM_S[:1]), np.array(ALARM_S[1:]), wide)[0])


def audit(name: str, results: Results) -> list[str]:
    calls = []
    for span, call in low_stretches(results):
        calls.append(call or "HIDDEN")
        if not call:
            print(f"{name}: hidden at {span}; the story's lowest is {storys_lowest(results):.0f}")
        if PICTURES:
            _draw(results, span, PICTURES / f"{name}_{span[0]:.0f}_{calls[-1]}.png")
    return calls


def _draw(results: Results, span: Span, path: Path) -> None:
    from matplotlib.figure import Figure

    figure, shown = (
        Figure((8, 2.4), layout="tight"),
        (span[0] - 40, min(span[1], span[0] + 200) + 40),
    )
    axes = figure.subplots()
    for stream in results.streams:
        for line in stream.recording.signals_of(Role.ABP):
            axes.plot(*line.between(*shown), "r", linewidth=0.3)
    for each in results.beat_table.line_artefacts:
        axes.axvspan(*each.span, color="grey", alpha=0.2)
    if trend := results.trends.of("map_mmhg"):
        axes.plot(*trend.between(*shown), "k.", markersize=2)
    axes.set(xlim=shown, ylim=(-10, 200), title=path.stem)
    figure.savefig(path)


def tilt() -> Iterator[list[str]]:
    led, off, collapsed, flushed, fibrillating = 0, [], [], [], []
    for header in sorted(DATA.glob("tilt/*.hea")):
        results, name = analysed(header, DATA / "tilt" / "events.csv"), header.stem
        if name.startswith("cardio"):
            led += results.story[0].kind == "collapse"
            raw, said = np.nanmin(raw_means(results)), storys_lowest(results)
            off += (
                [] if abs(said - raw) <= 10 or max(said, raw) < 30 else [f"{name} {said} {raw:.0f}"]
            )
        elif name.startswith(("control", "pots")) and of_kind(results, "collapse"):
            collapsed.append(name)
        flushed += [name] * any(s.fault == Fault.FLUSH for s in results.beat_table.line_artefacts)
        fibrillating += [name] * any("fibrillation" in each.text for each in results.findings)
        yield audit(name, results)
    print(f"tilt: {led} cardioinhibitory faints lead their story; lowest off in {off}")
    print(f"  controls and POTS with a collapse: {collapsed}")
    print(f"  with a flush: {flushed}; with fibrillation: {fibrillating}")


def alarms() -> Iterator[list[str]]:
    collapsed, wide = {True: [], False: []}, {True: [], False: []}
    for header in sorted(DATA.glob("alarms/*.hea")):
        results, true = analysed(header), "True" in header.read_text()
        collapsed[true] += [header.stem] * bool(of_kind(results, "collapse"))
        if header.stem[0] == "v":
            wide[true].append(wide_before_alarm(results))
        yield audit(header.stem, results)
    print(f"alarms: collapses in true {collapsed[True]}, and in false {collapsed[False]}")
    print("  wide runs:", *(f"{sum(v)} of {len(v)} {true}" for true, v in wide.items()))


def surgery() -> Iterator[list[str]]:
    wrong, found = [], []
    for number in operations():
        results = operation(number)
        for each in of_kind(results, "collapse"):
            found.append(f"{number}: {each.text}")
            listed_s = LINE_EVENTS.get(number, ())
            wrong += [number] * any(each.start_s - 30 < at < each.end_s + 30 for at in listed_s)
        yield audit(number, results)
    print(f"surgery: listed flushes and cuffs called a collapse: {wrong}. All:", *found, sep="\n  ")


def others() -> Iterator[list[str]]:
    patterns = ("bidmc/*Signals.csv", "valsalva/*.mat", "formats/wfdb/*.hea", "formats/biopac/*",
                "exports/*.csv", "devices/*.*", "theatre/reference_abp.csv")  # fmt: skip
    for path in sorted(path for pattern in patterns for path in DATA.glob(pattern)):
        try:
            results = analysed(path)
        except analysis.InputError:
            continue
        if results.trends.line:
            for each in of_kind(results, "collapse"):
                print(f"{path.name}: {each.text}")
            yield audit(path.stem, results)


def mitdb() -> Iterator[list[str]]:
    """Wide runs against the cardiologists' labels. No threshold was set on these."""
    labelled = found = false = 0
    for header in sorted(DATA.glob("mitdb/*.hea")):
        time_s, symbol = labelled_beats(header, also="!")
        true = [
            (time_s[a], time_s[b - 1])
            for a, b in zip(*runs(np.isin(symbol, list("VF!"))), strict=True)
            if b - a >= 5 and 60 * (b - a - 1) / (time_s[b - 1] - time_s[a]) > 100
        ]
        ours = [(f.start_s, f.end_s) for f in analysed(header).findings if f.topic == "wide"]
        labelled += len(true)
        found += overlapping(*np.reshape(true, (-1, 2)).T, ours).sum()
        false += (~overlapping(*np.reshape(ours, (-1, 2)).T, true)).sum()
    print(f"mitdb: {found} of {labelled} labelled runs found, and {false} that were not labelled")
    yield []


if __name__ == "__main__":
    for part in (tilt, alarms, surgery, others, mitdb):
        if sys.argv[1:2] in ([], ["all"], [part.__name__]):
            audits = list(part())
            calls, counts = np.unique(
                [call for each in audits for call in each], return_counts=True
            )
            print(
                f"  audit of {len(audits)}:",
                dict(zip(calls.tolist(), counts.tolist(), strict=True)),
            )
