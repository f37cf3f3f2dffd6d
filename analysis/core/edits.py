"""All that a user can overrule in an analysis. Cases store these: a field is never renamed."""

from dataclasses import dataclass, field
from typing import Literal

from analysis.core.recording import Event, Subject

Span = tuple[float, float]
SAME_TEST_S = 5.0  # a test keeps its marks when an alignment moves its event a little
AlignmentMethod = Literal["auto", "beat_intervals", "taps", "wall_clock", "manual"]
#: As a choice of state model: whichever of the latest starters suits the case.
STARTERS = "starters-3"


@dataclass(frozen=True)
class CalibrationPoint:
    """A known pressure. A cuff's time is the end of its measurement; any other is the middle."""

    time_s: float
    sbp_mmhg: float
    dbp_mmhg: float
    map_mmhg: float | None = None
    # "edited" was a cuff's. "borrowed" is partly the reference's or the estimate's.
    source: Literal["cuff", "typed", "reference", "edited", "borrowed"] = "typed"
    enabled: bool = True


@dataclass(frozen=True)
class CoPoint:
    """A known cardiac output, which held over `window_s` around its time."""

    time_s: float
    co_l_min: float
    window_s: float = 30.0
    enabled: bool = True


@dataclass(frozen=True)
class AlignmentChoice:
    """How one reference is aligned. The offset and drift count only for the manual method."""

    reference: str
    method: AlignmentMethod = "auto"
    offset_s: float = 0.0
    drift_ppm: float = 0.0


@dataclass(frozen=True)
class ExcludedSpan:
    start_s: float
    end_s: float
    reason: str


@dataclass(frozen=True)
class LineVerdict:
    """The reviewer's word on a span of one channel. A later one wins."""

    start_s: float
    end_s: float
    artefact: bool
    channel: str = ""  # with none, the arterial line


@dataclass(frozen=True)
class StateLabel:
    """The state that a span is known to be in, for training."""

    start_s: float
    end_s: float
    state: str
    source: Literal["drawn", "event", "measured"] = "drawn"


@dataclass(frozen=True)
class Spo2Point:
    """A known saturation, which held around its time."""

    time_s: float
    spo2_pct: float


@dataclass(frozen=True)
class BeatCorrections:
    """Beats that the user added and removed, by time. A moved beat is one of each."""

    added_s: tuple[float, ...] = ()
    removed_s: tuple[float, ...] = ()


@dataclass(frozen=True)
class Limit:
    """A value that a measure should stay within."""

    measure: str  # its column
    side: Literal["under", "over"]  # the side that is beyond it
    value: float
    of_baseline: bool = False  # if so, the value is a percentage of the baseline's


@dataclass(frozen=True)
class Formula:
    """A measure that the user defined from others."""

    name: str
    expression: str
    unit: str = ""


@dataclass(frozen=True)
class MovedMark:
    """Where the user put one mark of a standard test."""

    test: str  # "tilt", "valsalva", "standing" or "breathing"
    test_s: float  # the time of the test's event
    mark: str
    time_s: float


@dataclass(frozen=True)
class EventMeaning:
    """The user's word on the event at this time, whatever its name."""

    time_s: float
    meaning: str  # the kind of test that it begins, "end" or "none"


@dataclass(frozen=True)
class DayEdits:
    """What the Day and Protocol pages can overrule."""

    sleep: tuple[Span, ...] | None = None
    upright_s: float | None = None  # a moment at which the person was upright
    events: tuple[Event, ...] = ()
    autoregulation_span: Span | None = None
    nirs_pair: str | None = None
    path_length_factor: float = 6.0
    dark_offset: float = 0.0  # what a NIRS detector reads with its source off
    ambulatory_source: Literal["beats", "cuff"] | None = None
    dropped_events: tuple[Event, ...] = ()  # of the files; one that was changed is also in `events`
    moved_marks: tuple[MovedMark, ...] = ()
    event_meanings: tuple[EventMeaning, ...] = ()

    def marks_of(self, test: str, test_s: float) -> dict[str, float]:
        own = (
            m for m in self.moved_marks if m.test == test and abs(m.test_s - test_s) < SAME_TEST_S
        )
        return {moved.mark: moved.time_s for moved in own}


@dataclass(frozen=True)
class Edits:
    """Times are seconds on the sensor's clock. None leaves a choice to the analysis."""

    subject: Subject = field(default_factory=Subject)  # details given here win over the files'
    reference_channels: tuple[str, ...] = ()  # in the sensor's files, but serving as a reference
    alignments: tuple[AlignmentChoice, ...] = ()
    calibration_points: tuple[CalibrationPoint, ...] | None = None  # None: by rule, or the cuff
    bp_method: str = "auto"
    co_points: tuple[CoPoint, ...] | None = None  # None: the CO readings in the files
    baseline: Span | None = None
    excluded: tuple[ExcludedSpan, ...] = ()
    beat_corrections: BeatCorrections = field(default_factory=BeatCorrections)
    day: DayEdits = field(default_factory=DayEdits)
    labels: tuple[StateLabel, ...] = ()  # in time order, never overlapping
    state_model: str = STARTERS  # or one starter's version, or the hash of a model in the case
    spo2_points: tuple[Spo2Point, ...] = ()
    limits: tuple[Limit, ...] | None = None  # None: the usual ones
    co_method: str = "auto"
    rap_mmhg: float | None = None  # None: a CVP channel, else a usual value
    flow_model: str = ""  # the hash of a model in the case, as is the next
    coronary_model: str = ""
    diagnosis: str = ""  # "coronary" or "control", for training
    line_verdicts: tuple[LineVerdict, ...] = ()
    formulas: tuple[Formula, ...] = ()  # each may use those before it
    point_rule: str = ""  # takes the points from the measured pressure, as `--points` does
    causal: bool = False  # whether an estimate uses only the points before it

    def alignment_of(self, reference: str) -> AlignmentChoice:
        chosen = (choice for choice in self.alignments if choice.reference == reference)
        return next(chosen, AlignmentChoice(reference))
