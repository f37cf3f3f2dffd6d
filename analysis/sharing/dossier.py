"""All that a meeting or an export may say of one revision of a case."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from analysis.contour.stiffness import Rest
from analysis.core.recording import Subject
from analysis.core.wording import count, duration, mid_sentence
from analysis.pipeline.results import Caveat, Results
from analysis.sharing.disguise import OLDEST_AGE
from analysis.sharing.remarks import STAGES, Note, Status, Verdict, View
from analysis.sharing.storyline import AUTOMATIC, storyline
from analysis.version import __version__

LONGEST_FILE_STEM = 60


@dataclass(frozen=True)
class SourceFile:
    name: str
    clock: str
    size: int
    sha256: str


@dataclass(frozen=True)
class Visit:
    case_id: str
    name: str
    date: str  # in words
    rest: Rest | str  # or why there are no resting values
    simulated: bool


@dataclass(frozen=True, eq=False)
class Dossier:
    """If `hidden`, no field holds an identifier or a date."""

    name: str
    subject_code: str
    results: Results
    notes: tuple[Note, ...]
    saved_views: tuple[View, ...]
    status: str  # in words
    revision: int
    saved: str  # by whom and when, in words
    files: tuple[SourceFile, ...]
    problems: tuple[str, ...]  # why some of its files were not read
    hidden: bool
    visits: Callable[[], list[Visit]] = list  # the subject's cases, looked up only if shown
    verdicts: tuple[Verdict, ...] = ()
    own_sequence: bool = False

    @cached_property
    def views(self) -> tuple[View, ...]:
        """The saved ones follow the automatic ones, until the user edits the sequence."""
        own = self.own_sequence or any(each.id.startswith(AUTOMATIC) for each in self.saved_views)
        automatic = () if own and self.saved_views else storyline(self.results)
        return automatic + self.saved_views

    @property
    def about(self) -> str:
        results = self.results
        parts = (
            subject_words(results.subject, self.subject_code, self.hidden),
            duration(results.duration_s),
            len(results.time_s) and count(len(results.time_s), "beat"),
        )
        return " · ".join(str(part) for part in parts if part)

    @cached_property
    def caveats(self) -> tuple[Caveat, ...]:
        """The header's caveats, and those that the screen gives beside its plots."""
        results = self.results
        caveats = list(results.caveats)
        pressure = results.pressures.sensor
        found = results.states.classification
        if pressure and not pressure.measured:
            error = results.pressures.calibration.chosen.left_out_mae_mmhg
            known = (
                f"SBP is off by {error:.1f} mmHg on average at a calibration point left out."
                if error >= 0
                else "There are too few calibration points to tell its error."
            )
            text = f"The sensor’s pressure is {pressure.source}, not measured. {known}"
            caveats.append(Caveat("Estimated pressure", text))
        if (flow := results.trends.of("co_l_min")) and not flow.source.measured:
            how = str(flow.source)
            caveats.append(Caveat("Estimated flow", f"CO is estimated. {how[0].upper()}{how[1:]}."))
        if found and found.caveat:
            title = "Classifier trained on simulation" if found.model.simulated else "Classifier"
            caveats.append(Caveat(title, f"The classifier: {mid_sentence(found.caveat)}"))
        caveats += [
            Caveat("File not read", f"A file was not read. {problem}") for problem in self.problems
        ]
        return tuple(caveats)

    @property
    def small_print(self) -> str:
        return " ".join(caveat.text for caveat in self.caveats)

    @property
    def provenance(self) -> dict[str, str]:
        found = self.results.states.classification
        model = found and f"{found.model.name} ({found.model.id}; {found.model.card.trained_on})"
        return {
            "Revision": f"{self.revision}{self.saved and ', ' + self.saved}",
            "Status": self.status,
            "State model": model or "None used",
            "Software": f"hemoreview {__version__}",
        }

    @property
    def file_stem(self) -> str:
        return file_stem(self.name, self.results.simulated)


def file_stem(name: str, simulated: bool = False) -> str:
    """A name that any file system and any header can hold."""
    stem = "-".join(re.findall(r"[^\W_]+", name))[:LONGEST_FILE_STEM].strip("-") or "case"
    return f"{stem}-simulated" if simulated and "simulated" not in stem.lower() else stem


def subject_words(subject: Subject, code: str = "", hidden: bool = False) -> str:
    capped = hidden and (subject.age or 0) > OLDEST_AGE
    parts = (
        code,
        subject.age is not None and f"{subject.age:g}{'+' if capped else ''} y",
        subject.sex and {"f": "female", "m": "male"}[subject.sex],
        subject.height_cm and f"{subject.height_cm:g} cm",
        subject.weight_kg and f"{subject.weight_kg:g} kg",
    )
    return " · ".join(str(part) for part in parts if part)


def local_time(stamp: str) -> str:
    try:
        return datetime.fromisoformat(stamp).astimezone().strftime("%Y-%m-%d %H:%M")
    except (ValueError, OverflowError, OSError):  # a damaged stamp must not take a list down
        return "time unknown"


def byline(author: str, stamp: str) -> str:
    return ", ".join(filter(None, (author, stamp and local_time(stamp))))


def status_words(status: Status, edited_since: bool) -> str:
    who = byline(status.author, status.time)
    words = STAGES[status.stage] + (f" ({who})" if who else "")
    return f"{words}, then edited after sign-off" if edited_since else words
