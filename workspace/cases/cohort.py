"""What the Cohort page needs of each case, worked out in the background and kept in the cache."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import msgspec
import numpy as np

from analysis.cohort.courses import Courses, courses_of
from analysis.cohort.summary import CaseRow, Summary, summary_of
from analysis.contour.stiffness import Rest
from analysis.core import Floats, InputError, Ints, Progress, Unavailable
from analysis.core.memo import silent
from analysis.pipeline.results import Results
from analysis.sharing.dossier import Visit
from analysis.sharing.remarks import STAGES
from analysis.state.quadrants import STATES
from analysis.training.flow import Samples, samples_of
from analysis.training.state import LabelledCase
from workspace.cases.case import Revision
from workspace.cases.store import Workspace
from workspace.disk.cache import StageCache

PARTS = ("digest", "courses", "summary")
LABEL_SOURCES = {
    "auto": "Saved labels, else the measured state",
    "own": "Saved labels only",
    "measured": "The measured state only",
}


@dataclass(frozen=True, eq=False)
class Digest:
    """The little of a case's results that is pooled with others'."""

    problem: str = ""  # why the case can't be analysed
    simulated: bool = False
    aligned: bool = True
    changes: dict[str, Floats] = field(default_factory=dict)  # of the usable beats
    labels: dict[str, Ints] = field(default_factory=dict)  # "own", "measured" -> STATES, or −1
    flow: Samples | str = ""  # or why there are none, as with the next
    rest: Rest | str = ""
    started: str = ""  # ISO 8601, where the files have a date


@dataclass(frozen=True, eq=False)
class Member:
    """A case in the cohort. Its three parts are None until it has been analysed.

    Each is read from the cache when first asked for, so a table of summaries loads no beats.
    """

    id: str
    revision: Revision
    workspace: Workspace

    @property
    def cache(self) -> StageCache:
        return self.workspace.cache

    @cached_property
    def key(self) -> str:
        shape = tuple(Digest.__annotations__)  # the cache's own version covers only the analysis
        stored = msgspec.msgpack.encode((self.revision.case.files, self.revision.case.edits))
        repaired = self.workspace.recovered(self.revision.case)
        return self.cache.key("member", shape, hashlib.sha256(stored).hexdigest(), repaired)

    @cached_property
    def digest(self) -> Digest | None:
        return self.cache.get(f"digest-{self.key}")

    @cached_property
    def summary(self) -> Summary | None:
        return self.cache.get(f"summary-{self.key}")

    @cached_property
    def courses(self) -> Courses | None:
        return self.cache.get(f"courses-{self.key}")

    @cached_property
    def entry(self) -> CaseRow:
        case, summary = self.revision.case, self.summary or Summary("It has not been analysed.")
        status = STAGES[case.status.stage]
        return CaseRow(
            self.id, case.name, case.subject_code.strip(), self.subject, case.tags, status, summary
        )

    def has(self, *parts: str) -> bool:
        return all(getattr(self, part) is not None for part in parts)

    @property
    def name(self) -> str:
        return self.revision.case.name

    @property
    def subject(self) -> str:
        """Equal for one person's cases. A case with no subject code is a subject of its own."""
        code = self.revision.case.subject_code.strip().casefold()
        return f"code {code}" if code else f"case {self.id}"

    @property
    def subject_name(self) -> str:
        return self.revision.case.subject_code.strip() or self.name

    @property
    def diagnosis(self) -> str:
        return self.revision.case.edits.diagnosis

    @property
    def rest(self) -> Rest | str:
        return (self.digest.rest or self.digest.problem) if self.digest else ""

    def labelled(self, source: str = "auto") -> LabelledCase | None:
        digest = self.digest
        for origin in ("own", "measured") if source == "auto" else (source,):
            if digest and origin in digest.labels and digest.changes:
                known = digest.labels[origin] >= 0
                return LabelledCase(
                    self.name,
                    self.subject,
                    digest.simulated,
                    {name: values[known] for name, values in digest.changes.items()},
                    digest.labels[origin][known].astype(int),
                    origin == "measured",
                )
        return None


def digest_of(results: Results) -> Digest:
    usable = results.usable
    labels: dict[str, Ints] = {}
    code_of = {name: code for code, name in enumerate(STATES)}
    aligned = all(r.alignment.confident for r in results.references if r.alignment)
    for origin, runs in (
        ("own", results.states.label_runs),
        ("measured", results.states.measured_runs),
    ):
        codes = np.array([*(code_of.get(name, -1) for name in runs.state), -1], dtype=np.int8)
        if (found := codes[runs.of_beat][usable]).max(initial=-1) >= 0:
            labels[origin] = found
    flow: Samples | str
    try:
        flow = samples_of(results.beat_table, results.contours.flow, results.subject)
    except Unavailable as reason:
        flow = str(reason)
    recording = results.sensor.recording
    return Digest(
        flow=flow,
        rest=results.contours.rest,
        started=start.isoformat() if (start := recording.clock_start) and recording.dated else "",
        simulated=results.simulated,
        aligned=aligned,
        changes={name: v[usable].astype(np.float32) for name, v in results.states.changes.items()},
        labels=labels,
    )


def member(workspace: Workspace, case_id: str) -> Member:
    return Member(case_id, workspace.history(case_id).get(), workspace)


def members(workspace: Workspace) -> list[Member]:
    """Every case that is not in the bin, by name. Nothing is analysed here."""
    found = (Member(*each, workspace) for each in workspace.live_cases().items())
    return sorted(found, key=lambda each: each.name.casefold())


def analysed(
    workspace: Workspace, cohort: Sequence[Member], progress: Progress, parts: Sequence[str] = PARTS
) -> list[Member]:
    """The same cases, each with these parts. This is slow."""
    done: list[Member] = []
    for each in cohort:
        if not each.has(*parts):
            progress(len(done) / len(cohort), f"Analysing ‘{each.name}’")
            try:
                workspace.prepare(each.id, each.revision, silent)
                results = workspace.results(each.id, each.revision.case)
                made = digest_of(results), courses_of(results), summary_of(results)
            except InputError as error:
                made = Digest(str(error)), {}, Summary(str(error))
            for part, value in zip(PARTS, made, strict=True):
                workspace.cache.put(f"{part}-{replace(each).key}", value)
        done.append(replace(each))
    return done


def visits(workspace: Workspace, case_id: str) -> list[Member]:
    """The cases of this one's subject."""
    subject = member(workspace, case_id).subject
    return [each for each in members(workspace) if each.subject == subject]


def dated(workspace: Workspace, cohort: Sequence[Member]) -> list[Visit]:
    """Each case with the day it was recorded, or else added, earliest first."""
    found = []
    for each in analysed(workspace, cohort, silent):
        history, digest = workspace.history(each.id), each.digest or Digest()
        moment = digest.started or history.get(history.numbers()[0]).time
        date = moment[:10] if digest.started else f"added {moment[:10]}"
        found.append((moment, Visit(each.id, each.name, date, each.rest, digest.simulated)))
    return [visit for _, visit in sorted(found, key=lambda pair: pair[0])]
