"""A methods paragraph, written from the sources and settings that an analysis really used."""

from collections.abc import Callable, Iterator

from analysis.core import MEASURES, Role
from analysis.core.roles import ROLE_LABELS
from analysis.core.wording import count, duration, listing
from analysis.day.report import day_summary
from analysis.pipeline.results import Results
from analysis.state.features import feature_labels
from analysis.table.streams import SAME_CLOCK, Stream
from analysis.version import __version__

MOST_CHANNELS = 8
# Their sources repeat that of SBP or CO.
_IMPLIED = ("dbp_mmhg", "map_mmhg", "low_mmhg", "high_mmhg", "low_l_min", "high_l_min")


def methods_paragraph(results: Results, label: Callable[[float], str]) -> str:
    """`label` writes a time as the reader sees it."""
    parts = (
        [f"The recording was analysed with hemoreview {__version__}."],
        map(_channels, results.streams),
        _alignment(results),
        _beats(results),
        _calibration(results),
        _measures(results),
        _state(results, label),
    )
    return " ".join(sentence for part in parts for sentence in part if sentence)


def _channels(stream: Stream) -> str:
    used = [
        f"{ROLE_LABELS[signal.role]} at {signal.rate_hz:.4g} Hz"
        for signal in stream.recording.signals
        if signal.role is not Role.IGNORE
    ]
    named = [
        f"{n} × {kind}" if (n := used.count(kind)) > 1 else kind for kind in dict.fromkeys(used)
    ]
    if series := [each for each in stream.recording.series if each.role is not Role.IGNORE]:
        named.append(count(len(series), "series of readings", "series of readings"))
    return f"The {stream.name} supplied {listing(named[:MOST_CHANNELS])}." if named else ""


def _alignment(results: Results) -> Iterator[str]:
    for stream in results.references:
        if (found := stream.alignment) and stream.name != SAME_CLOCK:
            how = "hand" if found.method == "manual" else found.method.replace("_", " ")
            doubt = "" if found.confident else "; the alignment is not confident"
            yield (
                f"The {stream.name} was aligned by {how} (offset {found.offset_s:.2f} s, drift "
                f"{found.drift_ppm:.0f} ppm{doubt})."
            )


def _beats(results: Results) -> Iterator[str]:
    if not len(results.time_s):
        return
    timed = "the R peak" if results.sensor.beats.from_ecg else "the pulse foot"
    timed = "the rows of a table" if results.sensor.beats.listed_in else timed
    yield (
        f"Of {count(len(results.time_s), 'beat')}, timed by {timed}, "
        f"{int(results.usable.sum()):,} were usable."
    )
    edits = results.edits
    if edits.excluded:
        total_s = sum(span.end_s - span.start_s for span in edits.excluded)
        yield f"The reviewer excluded {count(len(edits.excluded), 'span')} ({duration(total_s)})."
    added, removed = len(edits.beat_corrections.added_s), len(edits.beat_corrections.removed_s)
    if added or removed:
        yield f"The reviewer added {count(added, 'beat')} and removed {removed}."


def _calibration(results: Results) -> Iterator[str]:
    calibration, pressure = results.pressures.calibration, results.pressures.sensor
    if pressure and not pressure.measured:
        chosen = "automatically" if calibration.requested == "auto" else "by the reviewer"
        yield f"The pressure method, {calibration.chosen.method.label}, was chosen {chosen}."
        yield calibration.chosen.description


def _measures(results: Results) -> Iterator[str]:
    by_source: dict[str, list[str]] = {}
    for column, source in results.sources.items():
        if column in MEASURES and not column.endswith(_IMPLIED):
            label = MEASURES[column].label.replace("SBP", "pressure")
            by_source.setdefault(source, []).append(label)
    for source, labels in by_source.items():
        names = listing(labels)
        yield f"{names[0].upper()}{names[1:]}: {source.rstrip('.')}."
    for name, source in day_summary(results.day).get("sources", {}).items():
        yield f"{name.replace('_', ' ').capitalize()}: {str(source).rstrip('.')}."


def _state(results: Results, label: Callable[[float], str]) -> Iterator[str]:
    if results.baseline:
        origin = "set by the reviewer" if results.edits.baseline else "found automatically"
        when = "–".join(map(label, results.baseline))
        yield f"The baseline, {when}, was {origin}: {results.baseline_words}."
    if found := results.states.classification:
        model = found.model
        yield (
            f"Pressure and tone were classified from {listing(feature_labels(model.features))}, "
            f"each against the baseline, by ‘{model.name}’, {model.method} trained on "
            f"{model.card.trained_on}, and explained by exact Shapley values. {model.held_out}"
        )
    if source := results.sources.get("measured_state"):
        yield f"The measured state is from {source}."
