"""The options that several commands share. This module imports nothing slow."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option


def flag(takes: str, help: str) -> Any:
    return Option(metavar=takes, help=help)


Files = Annotated[list[Path], Argument(metavar="FILE...", help="Files on the sensor's clock.")]
CaseName = Annotated[str, Argument(metavar="CASE", help="Its id, or its name.")]
Json = Annotated[bool, Option("--json", help="Print only JSON.")]
Points = Annotated[
    str | None, flag("RULE", "Take points from the reference: first, every:15min or count:5.")
]
Causal = Annotated[bool, Option("--causal", help="An estimate uses only the points before it.")]
BpMethod = Annotated[str, flag("METHOD", "auto, pat, shape, sva, tonometry, fused, oscillometric.")]
Search = Annotated[str, flag("WORDS", "Only cases with these in their name, subject or tags.")]
WorkspaceFolder = Annotated[
    Path | None,
    Option(
        "--workspace",
        metavar="DIR",
        envvar="HEMOREVIEW_WORKSPACE",
        help="Where cases are kept. By default, your user data folder.",
    ),
]


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read files."""

    role: Annotated[
        list[str] | None,
        flag(
            "NAME=ROLE",
            "Repeatable: ecg, ppg, ppg:515, abp, tonometry, hold_down, scg, resp, accel:x, "
            "nirs:785:11, flow_velocity, cvp, ignore.",
        ),
    ] = None
    rate: Annotated[float | None, flag("HZ", "For a table with no time column.")] = None
    date_order: Annotated[str | None, flag("dmy|mdy", "For dates such as 03/04/2026.")] = None
    time_unit: Annotated[
        str | None, flag("s|ms|us|min|samples", "For a time column with no unit.")
    ] = None
    decimal: Annotated[str | None, flag("point|comma", "For numbers such as 1,035.")] = None
    record: Annotated[str | None, flag("N|all", "For a file of several records.")] = None


@dataclass(frozen=True, kw_only=True)
class CaseOptions(Reading):
    """What `analyze` and `import` both take."""

    files: Files
    reference: Annotated[
        list[Path] | None, flag("FILE", "Repeatable. These files share one clock.")
    ] = None
    offset: Annotated[
        float | None, flag("SECONDS", "The sensor's time when the reference starts.")
    ] = None
    cuff: Annotated[
        Path | None, flag("FILE", "Calibration points: time, SBP, DBP, optional MAP.")
    ] = None
    co: Annotated[Path | None, flag("FILE", "Cardiac output points: time, CO.")] = None
    events: Annotated[Path | None, flag("FILE", "Time, optional end, text.")] = None
    subject: Annotated[str | None, flag("DETAILS", "age=54,sex=f,height=168,weight=70")] = None
    baseline: Annotated[str | None, flag("START:END", "The quiet period, in seconds.")] = None
    points: Points = None
    causal: Causal = False
    bp_method: BpMethod = "auto"
    limit: Annotated[
        list[str] | None,
        flag(
            "MEASURE<VALUE",
            "Repeatable, also with >, as in 'map_mmhg<60'; 'map_mmhg<80%' is of baseline.",
        ),
    ] = None
    formula: Annotated[
        list[str] | None,
        flag(
            "NAME[UNIT]=EXPRESSION",
            "Repeatable: a measure of your own, as in 'rpp[mmHg/min]=hr_bpm*sbp_mmhg'.",
        ),
    ] = None
    co_method: Annotated[str, flag("METHOD", "auto, liljestrand_zander, systolic_area.")] = "auto"
    rap: Annotated[float | None, flag("MMHG", "Right atrial pressure, for SVR.")] = None


@dataclass(frozen=True)
class Serving:
    host: Annotated[str, flag("H", "The address to listen on.")] = "127.0.0.1"
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 takes a free port.")] = 8050
    workspace: WorkspaceFolder = None
    browser: Annotated[bool, Option(help="Open the app in your browser.")] = True
    token: Annotated[
        bool, Option("--token", help="Admit only whoever has the address that is printed.")
    ] = False


@dataclass(frozen=True)
class Cohort:
    out: Annotated[Path, flag("FILE", "An .xlsx, or a .csv with its dictionary beside it.")]
    by: Annotated[str, flag("case|phase", "What a row is.")] = "case"
    phase: Annotated[str | None, flag("NAME", "Only this phase; with --against, its change.")] = (
        None
    )
    against: Annotated[str | None, flag("NAME", "The phase to compare --phase with.")] = None
    pairing: Annotated[
        str, flag("before|all", "Of several such phases: the last before, or their mean.")
    ] = "before"
    measure: Annotated[
        list[str] | None, flag("COLUMN", "Repeatable. By default, every measure.")
    ] = None
    search: Search = ""
    workspace: WorkspaceFolder = None


@dataclass(frozen=True, kw_only=True)
class Validating:
    cases: Annotated[
        list[str] | None, Argument(metavar="[CASE]...", help="Ids or names. By default, all.")
    ] = None
    out: Annotated[Path, flag("DIR", "Where to write the report.")]
    search: Search = ""
    points: Points = None
    causal: Causal = False
    bp_method: BpMethod = "auto"
    saved: Annotated[str | None, flag("NAME", "Run one that was saved on the Cohort page.")] = None
    workspace: WorkspaceFolder = None


@dataclass(frozen=True)
class Training:
    cases: Annotated[
        list[str] | None, Argument(metavar="[CASE]...", help="By default, all that have labels.")
    ] = None
    workspace: WorkspaceFolder = None
    name: Annotated[str, flag("TEXT", "The model's name.")] = ""
    features: Annotated[
        str,
        flag(
            "LIST",
            "Of hr, pat, mw_delay, ppg_amplitude, upstroke, crest and run_off. By default, "
            "those that every case has; with MW delay, the first three.",
        ),
    ] = ""
    labels: Annotated[str, flag("auto|own|measured", "auto: own labels, else measured.")] = "auto"
    out: Annotated[Path | None, flag("FILE", "Also export the model.")] = None
    as_json: Json = False
    kind: Annotated[str, flag("state|flow|coronary", "What it predicts.")] = "state"


def workspace_folder(given: Path | None) -> Path:
    from platformdirs import user_data_path

    os.umask(0o077)  # whatever is written from here on is for its owner alone
    return given or user_data_path("hemoreview", appauthor=False)
