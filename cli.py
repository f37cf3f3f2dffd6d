"""The `hemoreview` command. Each command imports its work when it runs, so that --help is quick."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from analysis.version import __version__
from commands import options as o
from commands.running import grouped, plain_typer, run
from commands.users import users

cli = plain_typer(no_args_is_help=True)


@cli.callback(invoke_without_command=True)
def overview(
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    """Review haemodynamic recordings. For research and review; not a medical device."""
    if version:
        print(__version__)
        raise Exit


@cli.command()
@grouped
def serve(options: o.Serving) -> None:
    """Serve the app."""
    import app

    app.serve(options)


@cli.command()
@grouped
def inspect(options: o.Reading, files: o.Files, as_json: o.Json = False) -> None:
    """List the channels in some files, with their roles."""
    from commands import case_request, inspection

    inspection.inspect(files, case_request.read_options(options), as_json)


@cli.command()
@grouped
def align(
    options: o.Reading,
    sensor: Annotated[Path, Argument(metavar="SENSOR")],
    reference: Annotated[Path, Argument(metavar="REFERENCE")],
    as_json: o.Json = False,
) -> None:
    """Find the offset and drift between two recordings' clocks."""
    from commands import aligning, case_request

    aligning.align_files(sensor, reference, case_request.read_options(options), as_json)


@cli.command()
@grouped
def analyze(
    options: o.CaseOptions, out: Annotated[Path, o.flag("DIR", "Where to write the results.")]
) -> None:
    """Analyse a case, and write beats.csv, episodes.csv, phases.csv and summary.json."""
    from commands import analysing, case_request

    analysing.analyze(case_request.CaseRequest(**vars(options)), out)


@cli.command("import")
@grouped
def import_case(
    options: o.CaseOptions,
    name: Annotated[str | None, o.flag("TEXT", "The case's name.")] = None,
    workspace: o.WorkspaceFolder = None,
) -> None:
    """Add a case to the workspace, from its files or its exported zip, and print its id."""
    from commands import case_request, importing

    request = case_request.CaseRequest(**vars(options))
    importing.import_case(request, name, o.workspace_folder(workspace))


@cli.command()
def export(
    case: o.CaseName,
    format: Annotated[str, Option(metavar="html|pptx|xlsx|csv|zip|png|svg")],
    out: Annotated[Path, o.flag("PATH", "A file or a folder. csv, png and svg write several.")],
    workspace: o.WorkspaceFolder = None,
    hide_identifiers: Annotated[
        bool, Option("--hide-identifiers", help="Leave out names, codes and dates.")
    ] = False,
) -> None:
    """Write a case's report, slides, data or plots, or the whole case as a zip."""
    from commands import exporting

    exporting.export_case(case, format, out, o.workspace_folder(workspace), hide_identifiers)


@cli.command()
@grouped
def cohort(options: o.Cohort) -> None:
    """Write the workspace's cases as one table, or compare two of their phases."""
    from commands import tabulating

    tabulating.write_cohort(options)


@cli.command()
@grouped
def validate(options: o.Validating) -> None:
    """Judge pressure over many cases. `--bp-method device` takes the devices' own pressures."""
    from commands import validating

    validating.validate(options)


@cli.command()
def simulate(
    out: Annotated[Path, o.flag("DIR", "Where to write the files.")],
    seed: Annotated[int, Option(min=0, help="Each seed is another person.")] = 0,
    minutes: Annotated[float | None, Option(help="By default 20, or 24 h for a day.")] = None,
    day: Annotated[bool, Option("--day", help="An ambulatory day on eight channels.")] = False,
) -> None:
    """Write a simulated recording of the four stimuli, or of a day, with its truth."""
    from commands import simulating

    simulating.simulate_files(out, seed, minutes, day)


@cli.command()
@grouped
def train(options: o.Training) -> None:
    """Train a model on the workspace's cases, and print its card."""
    from commands import training

    training.train(options)


@cli.command("import-folder")
def import_folder(
    folder: Annotated[Path, Argument(metavar="DIR", help="Holds a folder or file per case.")],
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


@cli.command()
def backup(
    out: Annotated[Path, o.flag("PATH", "The zip to write, or a folder for it.")],
    workspace: o.WorkspaceFolder = None,
) -> None:
    """Copy the whole workspace into one zip. The server can keep running."""
    from commands import upkeep

    upkeep.back_up(o.workspace_folder(workspace), out)


@cli.command()
def restore(
    file: Annotated[Path, Argument(metavar="FILE", help="A zip that `backup` wrote.")],
    workspace: o.WorkspaceFolder = None,
) -> None:
    """Unpack a backup into a new workspace."""
    from commands import upkeep

    upkeep.restore(file, o.workspace_folder(workspace))


@cli.command()
def check(workspace: o.WorkspaceFolder = None) -> None:
    """Verify every upload against its hash, and that every revision opens."""
    from commands import upkeep

    upkeep.check(o.workspace_folder(workspace))


@cli.command()
def erase(
    case: o.CaseName,
    workspace: o.WorkspaceFolder = None,
    yes: Annotated[bool, Option("--yes", help="Don't ask first.")] = False,
) -> None:
    """Delete a case for good, with its history, results and exports."""
    from commands import upkeep

    upkeep.erase(case, o.workspace_folder(workspace), yes)


cli.add_typer(users, name="user")


def main() -> None:
    run(cli)


if __name__ == "__main__":
    main()
