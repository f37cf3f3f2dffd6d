"""The workspace: a folder of cases, and the way from a stored case to its results."""

import re
import secrets
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from cachetools import LRUCache

from analysis import pipeline
from analysis.core import InputError, Progress, Recording, Role
from analysis.core.memo import part_of, silent
from analysis.core.recording import Subject
from analysis.pipeline.results import Results
from analysis.readers import by_clock
from analysis.readers.options import ReadOptions
from workspace.accounts.audit import AuditLog
from workspace.accounts.users import Accounts
from workspace.cases.case import Author, Case, CaseFile, Revision
from workspace.cases.defaults import read_defaults
from workspace.cases.drafts import Batch, discard_stale
from workspace.cases.history import History
from workspace.cases.loading import Loaded, Loader
from workspace.cases.mappings import Mappings
from workspace.disk.atomic import move, remove, sync_folder
from workspace.disk.cache import StageCache
from workspace.disk.folders import make_folders
from workspace.disk.waveforms import WaveformStore
from workspace.models.case_models import chosen_models

RESULTS_KEPT = 12
BEATS_KEPT = 480_000  # about five days' results, or 400 MB
READING_SHARE = 0.4  # of an analysis job's progress bar
_UNDER_WAY = re.compile(rb'"state":"(queued|running)"')


@dataclass(frozen=True)
class Facts:
    """What the list of cases shows of an analysed one. Its presence marks the slow work done."""

    duration_s: float
    roles: tuple[Role, ...]
    subject: Subject
    simulated: bool


class Workspace:
    def __init__(self, root: Path) -> None:
        self.root = make_folders(root)
        self.accounts = Accounts(self.root / "accounts")
        self.audit = AuditLog(self.root / "audit")
        self.cache = StageCache(self.root / "cache" / "stages")
        self.mappings = Mappings(self.root / "mappings")
        self.loader = Loader(self.cache, WaveformStore(self.root / "cache" / "waveforms"))
        self._lock = threading.Lock()
        self._results: LRUCache[str, Results] = LRUCache(BEATS_KEPT, _weight)
        self._clocks: LRUCache[str, tuple[Recording, dict[str, Recording]]] = LRUCache(RESULTS_KEPT)
        self._case_locks: dict[str, threading.Lock] = {}

    def __enter__(self) -> "Workspace":
        return self

    def __exit__(self, *_: object) -> None:
        self.cache.close()

    def case_ids(self) -> list[str]:
        return sorted(p.name for p in (self.root / "cases").iterdir() if _is_id(p.name))

    def live_cases(self) -> dict[str, Revision]:
        """The latest revision of each case that is neither in the bin nor damaged, by id."""
        latest = {}
        for case_id in self.case_ids():
            with suppress(InputError):  # the Cases page reports damaged ones
                latest[case_id] = self.history(case_id).get()
        return {case_id: each for case_id, each in latest.items() if not each.case.binned}

    def folder(self, case_id: str) -> Path:
        folder = self.root / "cases" / case_id
        if not (_is_id(case_id) and folder.is_dir()):
            raise InputError(
                f"There is no case ‘{case_id}’ in this workspace. Choose one under Cases."
            )
        return folder

    def history(self, case_id: str) -> History:
        return History(self.folder(case_id), self.audit)

    def draft(self, token: str | None = None) -> Batch:
        if token is None:
            discard_stale(self.root / "incoming")
        return Batch(self.root / "incoming", token)

    def create_case(
        self,
        case: Case,
        draft: Batch,
        author: Author,
        clocks: Mapping[str, str],
        options: Mapping[str, ReadOptions] | None = None,
    ) -> str:
        """The case appears whole or not at all."""
        defaults = read_defaults(self.root)
        case = case.edited(formulas=case.edits.formulas or defaults.formulas)
        if case.edits.limits is None:
            case = case.edited(limits=defaults.limits)
        case_id = secrets.token_hex(5)
        building = self.root / "incoming" / f"case-{case_id}"
        files = draft.move_into(building, clocks, options or {}, self.mappings.all())
        History(building).begin(replace(case, files=files), author, "Created the case")
        move(building, self.root / "cases" / case_id)
        sync_folder(self.root / "cases")
        self.audit.record(author.name, "created", case_id)
        return case_id

    def take_files(
        self, case_id: str, case: Case, draft: Batch, clocks: Mapping[str, str]
    ) -> tuple[tuple[CaseFile, ...], tuple[CaseFile, ...]]:
        """Move a draft's files into a case's folder, ready for a revision to name them.

        Also returns the case's files that they replace: halves of WFDB records, now made whole.
        """
        folder, clocks, completed = self.folder(case_id), dict(clocks), []
        for file in case.files:
            loaded = self.loader.cached(file)
            if (
                loaded
                and loaded.error
                and (key := draft.complete([folder / u.path for u in file.uploads]))
            ):
                completed.append(file)
                clocks[key] = file.clock
        return draft.move_into(folder, clocks, {}, self.mappings.all()), tuple(completed)

    def load(self, case_id: str, file: CaseFile) -> Loaded:
        with self.working_on(case_id):
            return self.loader.load(self.folder(case_id), file)

    def facts_key(self, case: Case) -> str:
        return self.cache.key("facts", case.files, self.recovered(case))

    def recovered(self, case: Case) -> tuple[bool, ...]:
        """Part of the key of all that is worked out from its files, since a repair changes that."""
        return tuple(map(self.loader.has_recovered, case.files))

    def facts(self, case: Case) -> Facts | None:
        return self.cache.get(self.facts_key(case))

    def is_ready(self, case: Case) -> bool:
        """Whether the slow stages are cached, so that results come at once."""
        return self.facts(case) is not None and all(map(self.loader.cached, case.files))

    def prepare(self, case_id: str, revision: Revision, progress: Progress) -> None:
        """Do the slow work. This is what a background job runs."""
        files = revision.case.files
        for done, file in enumerate(files):
            progress(READING_SHARE * done / len(files), f"Reading ‘{file.name}’")
            self.load(case_id, file)
        results = self.results(case_id, revision.case, part_of(progress, READING_SHARE, 1))
        progress(0.93, "Finding posture, haemoglobin and events")
        with self.working_on(case_id):
            results.day.prepare()
        roles = {c.role for stream in results.streams for c in stream.recording.channels}
        facts = Facts(
            results.sensor.recording.end_s,
            tuple(role for role in Role if role in roles and role is not Role.IGNORE),
            results.subject,
            results.simulated,
        )
        self.cache.of_case(case_id).put(self.facts_key(revision.case), facts)

    def results(self, case_id: str, case: Case, progress: Progress = silent) -> Results:
        for file in filter(self.loader.has_failed, case.files):
            self.load(case_id, file)
        key = self.cache.key(case.files, case.edits, self.recovered(case))
        with self._lock:
            if key in self._results:
                return self._results[key]
            case_lock = self._case_locks.setdefault(case_id, threading.Lock())
        # A page's callbacks all ask at once: the first computes, and the rest find it done.
        with case_lock, self.working_on(case_id):
            with self._lock:
                results = self._results.get(key)
            if results is None:
                sensor, references = self.recordings(case_id, case)
                models = chosen_models(self.folder(case_id), case.edits)
                memo = self.cache.of_case(case_id)
                results = pipeline.run(sensor, references, case.edits, memo, progress, **models)
            with self._lock:
                self._results[key] = results
        return results

    def anticipate(self, case_id: str, case: Case) -> None:
        """Start on an edit's results while the browser is still getting round to asking."""

        def work() -> None:
            with suppress(Exception):  # whoever asks for them will meet it again, and report it
                if self.is_ready(case):
                    self.results(case_id, case)

        threading.Thread(target=work, daemon=True).start()

    def recordings(self, case_id: str, case: Case) -> tuple[Recording, dict[str, Recording]]:
        key = self.facts_key(case)
        with self._lock:
            found = self._clocks.get(key)
        if found is None:
            loaded = [(file.clock, self.load(case_id, file).recording) for file in case.files]
            found = by_clock((clock, recording) for clock, recording in loaded if recording)
            with self._lock:
                self._clocks[key] = found
        return found

    def forget(self) -> None:
        """Let go of all that is held in memory."""
        with self._lock:
            self._results.clear()
            self._clocks.clear()
        self.loader.forget()

    def purge(self, case_id: str) -> None:
        """Delete whatever was worked out from a case that is gone."""
        self.cache.purge(case_id)
        self.loader.keep_only(f for each in self.live_cases().values() for f in each.case.files)
        # Another case's report may list this one as a visit, and a job's last words may name it.
        remove(self.root / "cache" / "exports")
        for path in (self.root / "cache" / "jobs").glob("*.json"):
            with suppress(FileNotFoundError):
                if path.name.startswith(case_id) or not _UNDER_WAY.search(path.read_bytes()):
                    remove(path)

    @contextmanager
    def working_on(self, case_id: str) -> Iterator[None]:
        """If the case is erased meanwhile, so is what this work stored."""
        folder = self.folder(case_id)
        try:
            yield
        finally:
            if not folder.is_dir():
                self.forget()
                self.purge(case_id)


def _weight(results: Results) -> int:
    """At most half of the room, so that the revision before an edit stays beside the new one."""
    return min(max(len(results.time_s), BEATS_KEPT // RESULTS_KEPT), BEATS_KEPT // 2)


def _is_id(name: str) -> bool:
    return re.fullmatch(r"[0-9a-z][0-9a-z_-]*", name) is not None
