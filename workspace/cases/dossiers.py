"""From a stored case to what may be said of it, with or without its identifiers."""

import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath
from urllib.parse import urlencode

from cachetools import LRUCache

from analysis import pipeline
from analysis.core import InputError
from analysis.pipeline.results import Results
from analysis.sharing.disguise import Disguise
from analysis.sharing.dossier import Dossier, SourceFile, Visit, byline, status_words
from analysis.sharing.remarks import Status
from analysis.version import __version__
from workspace.cases.case import Case, Revision
from workspace.cases.cohort import dated, visits
from workspace.cases.history import History
from workspace.cases.store import Workspace
from workspace.cases.versions import reviewed_with
from workspace.models.case_models import chosen_models

HIDDEN_NAME = "De-identified case"
DISGUISES_KEPT, THUMBNAILS_KEPT = 4, 200


def edited_after_sign_off(history: History, case: Case) -> bool:
    """Saved views, tags and names don't count: they change nothing that was reviewed."""
    if case.status.stage != "reviewed":
        return False
    try:
        signed = history.get(case.status.revision).case
    except InputError:
        return True
    return any(
        getattr(signed, part) != getattr(case, part)
        for part in ("files", "edits", "notes", "verdicts")
    )


class Dossiers:
    """It keeps the latest disguised ones, which a meeting asks for at each zoom, and thumbnails."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._lock = workspace, threading.Lock()
        self._disguised: LRUCache[tuple[object, ...], Dossier] = LRUCache(DISGUISES_KEPT)
        self.thumbnails: LRUCache[object, bytes] = LRUCache(THUMBNAILS_KEPT)

    def get(self, case_id: str, revision: Revision, hidden: bool = False) -> Dossier:
        if not hidden:
            return self._plain(case_id, revision)
        with self._lock:
            key = (case_id, revision.number, self._workspace.recovered(revision.case))
            if key not in self._disguised:
                self._disguised[key] = self._hidden(case_id, revision)
            return self._disguised[key]

    def clear(self) -> None:
        with self._lock:
            self._disguised.clear()
            self.thumbnails.clear()

    def _plain(self, case_id: str, revision: Revision) -> Dossier:
        workspace, case = self._workspace, revision.case
        edited = edited_after_sign_off(workspace.history(case_id), case)
        return Dossier(
            name=case.name,
            subject_code=case.subject_code,
            results=workspace.results(case_id, case),
            notes=tuple(sorted(case.notes, key=lambda note: note.time_s)),
            saved_views=case.views,
            own_sequence=case.own_sequence,
            status=status_words(case.status, edited)
            + _signed_with(workspace.history(case_id), revision),
            revision=revision.number,
            saved=byline(revision.author.name, revision.time),
            files=tuple(
                SourceFile(upload.name, file.clock, upload.size, upload.sha256)
                for file in case.files
                for upload in file.uploads
            ),
            problems=tuple(filter(None, (workspace.load(case_id, f).error for f in case.files))),
            hidden=False,
            visits=lambda: dated(workspace, visits(workspace, case_id)),
            verdicts=case.verdicts,
        )

    def _hidden(self, case_id: str, revision: Revision) -> Dossier:
        plain, history = self._plain(case_id, revision), self._workspace.history(case_id)
        disguise = Disguise([case_id, *_names_ever_used(history)])
        edited = edited_after_sign_off(history, revision.case)
        return Dossier(
            name=HIDDEN_NAME,
            subject_code="",
            results=self._disguised_results(case_id, revision.case, disguise),
            notes=tuple(
                replace(note, text=disguise.text(note.text), author="", written="")
                for note in plain.notes
            ),
            saved_views=tuple(
                replace(
                    view,
                    title=disguise.text(view.title),
                    comment=disguise.text(view.comment),
                    query=urlencode(
                        {k: disguise.columns(v) for k, v in view.choices.items()}, safe=","
                    ),
                )
                for view in plain.saved_views
            ),
            own_sequence=plain.own_sequence,
            status=status_words(Status(revision.case.status.stage), edited)
            + _signed_with(history, revision),
            revision=revision.number,
            saved="",
            files=tuple(replace(f, name=f"file {i}") for i, f in enumerate(plain.files, start=1)),
            # A reader's message may quote the file.
            problems=("See the Files page for the cause.",) if plain.problems else (),
            hidden=True,
            visits=lambda: [_nameless(*each) for each in enumerate(plain.visits(), start=1)],
            verdicts=tuple(
                replace(
                    each,
                    topic=disguise.columns(each.topic),
                    title=disguise.text(each.title),
                    comment=disguise.text(each.comment),
                    author="",
                    written="",
                )
                for each in plain.verdicts
            ),
        )

    def _disguised_results(self, case_id: str, case: Case, disguise: Disguise) -> Results:
        workspace = self._workspace
        sensor, references, edits = disguise.case(*workspace.recordings(case_id, case), case.edits)
        models = {
            field: replace(model, card=replace(model.card, name=disguise.text(model.card.name)))
            for field, model in chosen_models(workspace.folder(case_id), case.edits).items()
        }
        return pipeline.run(sensor, references, edits, workspace.cache, **models)


def _signed_with(history: History, revision: Revision) -> str:
    before = reviewed_with(history, revision)
    earlier = revision.case.status.stage == "reviewed" and before != __version__
    return f"; signed off with hemoreview {before}, whose results may differ" if earlier else ""


def _nameless(number: int, visit: Visit) -> Visit:
    rest = "No resting values." if isinstance(visit.rest, str) else visit.rest
    return Visit("", f"Visit {number}", "", rest, visit.simulated)


def _names_ever_used(history: History) -> set[str]:
    """A case that was renamed to a code may still have its old name in a note."""
    names = set()
    for number in history.numbers():
        with suppress(InputError):
            revision = history.get(number)
            case = revision.case
            names |= {revision.author.name, case.name, case.subject_code, *case.tags}
            for upload in (upload for file in case.files for upload in file.uploads):
                names |= set(PurePosixPath(upload.path).with_suffix("").parts[2:])
    return names
