"""The public functions. Programs are written against these: add to them, never change them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import pandas as pd
from numpy.typing import ArrayLike

from analysis import pipeline, readers, request
from analysis.core import Edits, InputError, Recording, Span
from analysis.core.source import SENSOR
from analysis.core.wording import Described, count
from analysis.formulas.stage import check_formulas
from analysis.pipeline import outputs
from analysis.pipeline.results import Results
from analysis.readers.arrays import read_arrays, with_roles
from analysis.simulation.session import Scenario, simulate
from analysis.table.streams import REFERENCE

File = str | PathLike[str]
Input = Recording | File | Sequence[Recording | File]


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Described):
    """What `analyze` returns: the files that `hemoreview analyze` writes.

    Attributes:
        beats: One row for each beat, as in beats.csv.
        episodes: One row for each run of one BP/SVR state, as in episodes.csv. Clinical
            episodes, such as hypotension, are in `summary["findings"]` and `summary["limits"]`.
        summary: As summary.json. `summary["story"]` holds the sentences that matter most.
        phases: One row for each phase of a protocol, as in phases.csv.
        tables: Every table that applies to the case, by the name of its file.

    >>> result = analyze(example())
    >>> result.beats["hr_bpm"].between(40, 140).mean() > 0.9
    np.True_
    """

    beats: pd.DataFrame
    episodes: pd.DataFrame
    summary: dict[str, Any]
    phases: pd.DataFrame = field(default_factory=pd.DataFrame)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def description(self) -> list[str]:
        simulated = " (simulated)" if self.summary.get("simulated") else ""
        lines = [f"Analysis of {count(len(self.beats), 'beat')}{simulated}"]
        lines += [each["text"] for each in self.summary.get("story", ())]
        if warned := self.summary.get("warnings"):
            lines.append(f'{count(len(warned), "warning")} in .summary["warnings"]')
        return lines


#: What `hemoreview.plot` draws from. Not a field, so that a pickled Analysis holds no waveform.
RESULTS: WeakKeyDictionary[Analysis, Results] = WeakKeyDictionary()


def read(
    *paths: File,
    roles: Mapping[str, str] | None = None,
    rate_hz: float | None = None,
    record: int | str | None = None,
    date_order: str | None = None,
    time_unit: str | None = None,
    decimal: str | None = None,
) -> Recording:
    """Read files that share one clock, and return them as one recording.

    Parameters:
        paths: Files, folders or archives, in any format that the app reads.
        roles: Overrules what channels are taken for, as in `{"Ch1": "ecg"}`.
        rate_hz: The sampling rate of a table with no time column.
        record: Of a file that holds several: its number from 1, or "all".
        date_order: "dmy" or "mdy", for dates such as 03/04/2026.
        time_unit: "s", "ms", "us", "min" or "samples", for a time column with no unit.
        decimal: "point" or "comma", for numbers such as 1,035.

    >>> pd.DataFrame({"Ch1": example().signal("ECG").samples}).to_csv("ecg.csv", index=False)
    >>> read("ecg.csv", roles={"Ch1": "ecg"}, rate_hz=250).signals
    (<Signal ‘Ch1’: ecg, 20 min at 250 Hz>,)
    """
    if not paths:
        raise InputError("No file was given. Name at least one to read.")
    words = {"date_order": date_order, "time_unit": time_unit, "decimal": decimal}
    options = request.read_options(roles or {}, rate_hz, record=str(record or "") or None, **words)
    records = readers.find_records([Path(path) for path in paths])
    return readers.combine([readers.read(each.path, options) for each in records])


def from_arrays(
    channels: Mapping[str, ArrayLike],
    rate_hz: float | Mapping[str, float],
    *,
    roles: Mapping[str, str] | None = None,
    name: str = "arrays",
) -> Recording:
    """Return a recording of arrays that start together. Names give roles, as they do in files.

    Parameters:
        channels: Samples by name, with NaN in gaps: a dict or a data frame. A name may end
            with its unit, as in "ABP (kPa)".
        rate_hz: One sampling rate, or one for each name.
        roles: Overrules what channels are taken for, as in `{"Ch1": "ecg"}`.
        name: What messages call the recording.

    >>> ecg = example().signal("ECG").samples
    >>> from_arrays({"ECG (mV)": ecg}, rate_hz=250).signals
    (<Signal ‘ECG’: ecg, 20 min at 250 Hz>,)
    """
    options = request.read_options(roles or {}, None)
    recording = read_arrays(name, channels, rate_hz, options)
    request.check_roles_matched(options, [recording])
    return recording


def example() -> Recording:
    """Return 20 min of a simulated wearable and cuff, through four stimuli. It is no person's.

    >>> example().simulated
    True
    """
    return replace(simulate(Scenario()).sensor, name="example")


def analyze(
    sensor: Input,
    reference: Input | None = None,
    *,
    offset_s: float | None = None,
    baseline_s: Span | None = None,
    bp_method: str = "auto",
    limits: Sequence[str] = (),
    formulas: Sequence[str] = (),
    subject: Mapping[str, Any] | None = None,
    points: str | None = None,
    causal: bool = False,
    co_method: str = "auto",
    rap_mmhg: float | None = None,
    cuff: File | None = None,
    co: File | None = None,
    events: File | None = None,
    roles: Mapping[str, str] | None = None,
    rate_hz: float | None = None,
    record: int | str | None = None,
    date_order: str | None = None,
    time_unit: str | None = None,
    decimal: str | None = None,
) -> Analysis:
    """Analyse a case, as `hemoreview analyze` does. Cuff readings are its calibration points.

    Parameters:
        sensor: A recording, a path, or a list of these that share one clock.
        reference: The same, on the reference's clock.
        offset_s: The sensor's time when the reference starts. By default it is found.
        baseline_s: The start and end of the quiet period. By default it is found.
        bp_method: "auto", "pat", "shape", "sva", "tonometry", "fused" or "oscillometric".
        limits: Such as `["map_mmhg<60"]`, laid over the usual ones.
        formulas: Measures of your own, such as `["rpp[mmHg/min]=hr_bpm*sbp_mmhg"]`.
        subject: Any of "age", "sex", "height" (cm) and "weight" (kg).
        points: Take points from the reference: "first", "every:15min" or "count:5".
        causal: Whether an estimate uses only the points before it.
        co_method: "auto", "liljestrand_zander" or "systolic_area".
        rap_mmhg: Right atrial pressure, for SVR.
        cuff, co, events: Files of cuff readings, cardiac outputs and events.
        roles, rate_hz, record, date_order, time_unit, decimal: For paths, as in `read`.

    >>> result = analyze(example(), limits=["hr_bpm>70"], formulas=["rpp=hr_bpm*sbp_mmhg"])
    >>> "rpp" in result.beats
    True
    """
    edits = request.case_edits(
        Edits(),
        offset_s=offset_s,
        baseline_s=baseline_s,
        bp_method=bp_method,
        limits=_listed(limits),
        formulas=_listed(formulas),
        subject=subject or {},
        points=points,
        causal=causal,
        co_method=co_method,
        rap_mmhg=rap_mmhg,
    )
    words = {"date_order": date_order, "time_unit": time_unit, "decimal": decimal}
    options = request.read_options(roles or {}, rate_hz, record=str(record or "") or None, **words)
    flagged = {"--cuff": cuff, "--co": co, "--events": events}
    given = {SENSOR: _listed(sensor), REFERENCE: _listed(reference)}
    files = request.read_case(
        _paths(given[SENSOR]),
        _paths(given[REFERENCE]),
        {flag: Path(path) for flag, path in flagged.items() if path},
        options,
    )
    made = [(c, with_roles(r)) for c in given for r in given[c] if isinstance(r, Recording)]
    recordings = [*made, *((each.clock, each.recording) for each in files)]
    request.check_points(points, [recording for _, recording in recordings])
    # A lone recording keeps its own times, even where they don't start at 0.
    alone = {c: r for c, r in made if sum(clock == c for clock, _ in recordings) == 1}
    own, references = readers.by_clock(each for each in recordings if each[0] not in alone)
    own = alone.pop(SENSOR, own)
    results = pipeline.run(own, references | alone, edits)
    check_formulas(results.beat_table, edits.formulas, results.subject)
    tables = outputs.tables(results)
    found = Analysis(
        tables["beats"], tables["episodes"], outputs.summary(results), tables["phases"], tables
    )
    RESULTS[found] = results
    return found


def _listed(given: Any) -> list[Any]:
    if given is None:
        return []
    return [given] if isinstance(given, str | PathLike | Recording) else list(given)


def _paths(given: Sequence[Any]) -> list[Path]:
    if not all(isinstance(each, str | PathLike | Recording) for each in given):
        raise InputError("`analyze` takes recordings and paths. Use `from_arrays` on samples.")
    return [Path(each) for each in given if not isinstance(each, Recording)]
