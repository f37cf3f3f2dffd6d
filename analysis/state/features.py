"""What a state model may read, and how each is put to a reader."""

from collections.abc import Sequence
from dataclasses import replace
from math import isnan

from analysis.core.measures import BROWN, MEASURES, ORANGE, Measure
from analysis.pressure.pulse_shape import FEATURE_GROUPS
from analysis.state.quadrants import FEATURES

POINTS = "points"


def _score(name: str, label: str, colour: str, help: str) -> Measure:
    return Measure(name, label, "mmHg", colour, 0, (-200, 200), "a PPG’s waveform", help, 10)


_SCORE = " Given as the change in MAP that it suggests in others."
_OURS = (
    replace(MEASURES["ppg_amplitude_pct"], colour="#d6336c"),
    _score("upstroke", "Pulse rise", "#15aabf", "How the pulse starts and rises." + _SCORE),
    _score("crest", "Pulse peak", ORANGE, "How late and how broad the pulse’s peak is." + _SCORE),
    _score("run_off", "Pulse decay", BROWN, "The pulse’s notch, fall and fullness." + _SCORE),
    Measure(POINTS, "Cuff", "mmHg", "#868e96", 0, (-200, 200), "a calibration point",
            "What the calibration points add to the change in MAP that the sensor suggests.", 10),
)  # fmt: skip
#: What a site's own model can be trained on.
TRAINABLE = (*FEATURES, "ppg_amplitude_pct", *FEATURE_GROUPS)
#: Each is a change from baseline.
INPUTS = {measure.column: measure for measure in (*map(MEASURES.__getitem__, FEATURES), *_OURS)}


def feature_labels(features: Sequence[str]) -> list[str]:
    """Return the labels of the features of any kind of model."""
    named = MEASURES | INPUTS
    return [named[name].label if name in named else name for name in features]


def change_words(feature: str, change: float) -> str:
    """A clause, such as "HR is 12 bpm above baseline"."""
    measure = INPUTS[feature]
    if isnan(change):
        return f"{measure.label} was so before and after"
    amount = measure.format(abs(change))
    if feature == POINTS:
        return f"the calibration points put pressure {'higher' if change > 0 else 'lower'}"
    if feature in FEATURE_GROUPS:
        how = (
            "at baseline"
            if not float(amount)
            else f"at a {'higher' if change > 0 else 'lower'} pressure"
        )
        return f"the {measure.label.lower()} looks as it does {how}"
    if not float(amount):
        return f"{measure.label} is at its baseline"
    unit = measure.unit if measure.unit == "%" else f" {measure.unit}"
    return f"{measure.label} is {amount}{unit} {'above' if change > 0 else 'below'} baseline"


def change_label(feature: str, change: float) -> str:
    measure = INPUTS[feature]
    if isnan(change):
        return f"{measure.label}: none here"
    delta = "Δ" if feature in MEASURES else ""
    return f"{delta}{measure.label} {measure.format(change, signed=True)} {measure.unit}".strip()
