"""The `hemoreview` command. Each command imports its work when it runs, so that --help is quick."""

import io
import os
import sys
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option, Typer

from analysis.core.errors import InputError
from analysis.version import __version__
from commands import options as o
from commands.users import users

if TYPE_CHECKING:
    from commands.case_request import CaseRequest

BAD_INPUT = 2
cli = Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    no_args_is_help=True,
)


@cli.callback(invoke_without_command=True)
def overview(
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    """Review haemodynamic recordings. For research and review; not a medical device."""
    if version:
        print(__version__)
        raise Exit


@cli.command()
def serve(
    host: Annotated[str, Option(metavar="H", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int, Option(metavar="N", min=0, max=65535, help="0 takes any free port.")
    ] = 8050,
    workspace: o.WorkspaceFolder = None,
    browser: Annotated[bool, Option(help="Open the app in your browser.")] = True,
) -> None:
    """Serve the app."""
    import app

    app.serve(o.workspace_folder(workspace), host, port, browser)


@cli.command()
def inspect(
    files: o.Files,
    role: o.Roles = None,
    rate: o.Rate = None,
    date_order: o.DateOrder = None,
    time_unit: o.TimeUnit = None,
    decimal: o.Decimal = None,
    as_json: o.Json = False,
) -> None:
    """List the channels in some files, with their roles."""
    from commands import inspection, reading

    inspection.inspect(
        files, reading.read_options(role, rate, date_order, time_unit, decimal), as_json
    )


@cli.command()
def align(
    sensor: Annotated[Path, Argument(metavar="SENSOR")],
    reference: Annotated[Path, Argument(metavar="REFERENCE")],
    role: o.Roles = None,
    rate: o.Rate = None,
    date_order: o.DateOrder = None,
    time_unit: o.TimeUnit = None,
    decimal: o.Decimal = None,
    as_json: o.Json = False,
) -> None:
    """Find the offset and drift between two recordings' clocks."""
    from commands import aligning, reading

    options = reading.read_options(role, rate, date_order, time_unit, decimal)
    aligning.align_files(sensor, reference, options, as_json)


@cli.command()
def analyze(
    files: o.Files,
    out: Annotated[Path, Option(metavar="DIR", help="Where to write the results.")],
    reference: o.References = None,
    offset: o.Offset = None,
    cuff: o.Cuff = None,
    co: o.Co = None,
    events: o.Events = None,
    role: o.Roles = None,
    rate: o.Rate = None,
    date_order: o.DateOrder = None,
    time_unit: o.TimeUnit = None,
    decimal: o.Decimal = None,
    subject: o.SubjectDetails = None,
    baseline: o.Baseline = None,
    bp_method: o.BpMethod = "auto",
    co_method: o.CoMethod = None,
    rap: o.Rap = None,
) -> None:
    """Analyse a case, and write beats.csv, episodes.csv and summary.json."""
    from commands import analysing

    analysing.analyze(_request(locals()), out)


@cli.command("import")
def import_case(
    files: o.Files,
    name: Annotated[str | None, Option(metavar="TEXT", help="The case's name.")] = None,
    workspace: o.WorkspaceFolder = None,
    reference: o.References = None,
    offset: o.Offset = None,
    cuff: o.Cuff = None,
    co: o.Co = None,
    events: o.Events = None,
    role: o.Roles = None,
    rate: o.Rate = None,
    date_order: o.DateOrder = None,
    time_unit: o.TimeUnit = None,
    decimal: o.Decimal = None,
    subject: o.SubjectDetails = None,
    baseline: o.Baseline = None,
    bp_method: o.BpMethod = "auto",
    co_method: o.CoMethod = None,
    rap: o.Rap = None,
) -> None:
    """Add a case to the workspace, from its files or its exported zip, and print its id."""
    from commands import importing

    importing.import_case(_request(locals()), name, o.workspace_folder(workspace))


@cli.command()
def export(
    case: Annotated[str, Argument(metavar="CASE", help="Its id, or its name.")],
    format: Annotated[str, Option(metavar="html|pptx|xlsx|csv|zip|png|svg")],
    out: Annotated[
        Path,
        Option(metavar="PATH", help="A file or a folder. csv, png and svg write several files."),
    ],
    workspace: o.WorkspaceFolder = None,
    hide_identifiers: Annotated[
        bool, Option("--hide-identifiers", help="Leave out names, codes and dates.")
    ] = False,
) -> None:
    """Write a case's report, slides, data or plots, or the whole case as a zip."""
    from commands import exporting

    exporting.export_case(case, format, out, o.workspace_folder(workspace), hide_identifiers)


@cli.command()
def simulate(
    out: Annotated[Path, Option(metavar="DIR", help="Where to write the files.")],
    seed: Annotated[int, Option(min=0, help="Each seed is another person.")] = 0,
    minutes: Annotated[float | None, Option(help="By default 20, or 24 h for a day.")] = None,
    day: Annotated[bool, Option("--day", help="An ambulatory day on eight channels.")] = False,
) -> None:
    """Write a simulated recording of the four stimuli, or of a day, with its truth."""
    from commands import simulating

    simulating.simulate_files(out, seed, minutes, day)


@cli.command()
def train(
    cases: Annotated[
        list[str] | None,
        Argument(metavar="[CASE]...", help="By default, every case that has labels."),
    ] = None,
    workspace: o.WorkspaceFolder = None,
    name: Annotated[str | None, Option(metavar="TEXT", help="The model's name.")] = None,
    features: Annotated[
        str | None,
        Option(
            metavar="LIST", help="Of hr, pat and mw_delay. By default, those that every case has."
        ),
    ] = None,
    labels: Annotated[
        str,
        Option(
            metavar="auto|own|measured", help="auto: a case's own labels, else its measured state."
        ),
    ] = "auto",
    out: Annotated[Path | None, Option(metavar="FILE", help="Also export the model.")] = None,
    as_json: o.Json = False,
    kind: Annotated[str, Option(metavar="state|flow|coronary", help="What it predicts.")] = "state",
) -> None:
    """Train a model on the workspace's cases, and print its card."""
    from commands import training

    folder = o.workspace_folder(workspace)
    training.train(folder, cases or [], name, features, labels, out, as_json, kind)


@cli.command("import-folder")
def import_folder(
    folder: Annotated[
        Path, Argument(metavar="DIR", help="Holds a folder, or a file, for each case.")
    ],
    workspace: o.WorkspaceFolder = None,
) -> None:
    """Add and analyse many cases, and print their ids."""
    from commands import importing_folder

    importing_folder.import_folder(folder, o.workspace_folder(workspace))


@cli.command()
def worker(workspace: o.WorkspaceFolder = None) -> None:
    """Run background jobs from the Redis that HEMOREVIEW_BROKER names."""
    from workspace.jobs import celery_jobs

    celery_jobs.work(o.workspace_folder(workspace))


cli.add_typer(users, name="user")


def _request(given: dict[str, Any]) -> "CaseRequest":
    from commands.case_request import CaseRequest

    return CaseRequest(**{field.name: given[field.name] for field in fields(CaseRequest)})


def main() -> None:
    # Our matrices are small, and BLAS's spinning threads would hold up our own.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console can't show every sign
    try:
        cli(prog_name="hemoreview")
    except InputError as error:
        _refuse(str(error))
    except OSError as error:
        what = f"‘{error.filename}’" if error.filename else "A file"
        _refuse(
            f"{what} can't be used: {error.strerror}. Check the path, its permissions and the disk."
        )
    except MemoryError:
        _refuse(
            "There is not enough memory for these files. Try a shorter stretch or fewer channels."
        )


def _refuse(message: str) -> None:
    print(" ".join(message.split()), file=sys.stderr)
    sys.exit(BAD_INPUT)


if __name__ == "__main__":
    main()
