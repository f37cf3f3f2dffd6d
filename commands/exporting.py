"""From a case in the workspace to files: `hemoreview export`, and the jobs behind the downloads."""

import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

from analysis.core import InputError, Progress
from analysis.core.wording import listing
from analysis.sharing.dossier import file_stem
from commands.finding import case_named, existing_workspace
from components import exports
from workspace.cases.case import local_author
from workspace.cases.case_zip import NEVER_HIDDEN, zipped
from workspace.cases.dossiers import Dossiers
from workspace.cases.store import Workspace
from workspace.cases.versions import news_once
from workspace.disk.atomic import atomic_file
from workspace.jobs.downloads import put_download

FORMATS = (*exports.FORMATS, "zip")


def export_case(case: str, format: str, out: Path, folder: Path, hidden: bool) -> None:
    format = format.lower()
    if format not in FORMATS:
        raise InputError(f"‘{format}’ is not a format. Give --format one of {listing(FORMATS)}.")
    if format == "zip" and hidden:
        raise InputError(NEVER_HIDDEN)
    workspace = existing_workspace(folder)
    case_id = case_named(workspace, case)
    revision = workspace.history(case_id).get()
    targets: Mapping[Path, Iterable[bytes]]
    if format == "zip":
        targets = {_single(out, file_stem(revision.case.name), ".zip"): zipped(workspace, case_id)}
    else:
        dossier = Dossiers(workspace).get(case_id, revision, hidden)
        if news := news_once(workspace.folder(case_id), revision, local_author().name):
            print(news, file=sys.stderr)
        files = _placed(exports.export(dossier, format), out, dossier.file_stem)
        targets = {path: [data] for path, data in files.items()}
    for path, pieces in targets.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_file(path) as file:
            file.writelines(pieces)
        print(path)
    what = f"{format}, identifiers hidden" if hidden else format
    workspace.audit.record(local_author().name, "exported", case_id, what)
    workspace.cache.close()


def prepare_download(
    workspace: Workspace,
    progress: Progress,
    key: str,
    case_id: str,
    number: int,
    format: str,
    hidden: int,
    view: str,
) -> str:
    """Returns the name to save it under."""
    with workspace.working_on(case_id):
        revision = workspace.history(case_id).get(number)
        dossier = Dossiers(workspace).get(case_id, revision, bool(hidden))
        name, data = exports.one_file(dossier, format, view, progress)
        put_download(workspace, key, data)
    return name


def warm_up(workspace: Workspace, progress: Progress) -> None:
    exports.import_writers()


def _single(out: Path, stem: str, suffix: str) -> Path:
    return out / f"{stem}{suffix}" if out.is_dir() else out


def _placed(files: dict[str, bytes], out: Path, stem: str) -> dict[Path, bytes]:
    """Several files go in a folder or a zip; or the main one takes the path, the rest beside it."""
    main = "beats.csv" if "beats.csv" in files else next(iter(files))
    if main.startswith("."):
        return {_single(out, stem, main): files[main]}
    if not out.is_dir() and out.suffix.lower() == ".zip":
        return {out: exports.undated_zip(files)}
    if not out.is_dir() and out.suffix.lower() == Path(main).suffix:
        beside = {
            out.with_name(f"{out.stem}-{name}"): files[name] for name in files if name != main
        }
        return {out: files[main], **beside}
    return {out / name: data for name, data in files.items()}
