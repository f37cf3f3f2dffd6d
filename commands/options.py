"""The options that several commands share. This module imports nothing slow."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Files = Annotated[list[Path], Argument(metavar="FILE...", help="Files on the sensor's clock.")]
Json = Annotated[bool, Option("--json", help="Print only JSON.")]
Points = Annotated[
    str | None,
    Option(metavar="RULE", help="Take points from the reference: first, every:15min or count:5."),
]
Causal = Annotated[bool, Option("--causal", help="An estimate uses only the points before it.")]
BpMethod = Annotated[
    str, Option(metavar="METHOD", help="auto, pat, shape, sva, tonometry, fused, oscillometric.")
]
Search = Annotated[
    str, Option(metavar="WORDS", help="Only cases with these in their name, subject or tags.")
]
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
        Option(
            "--role",
            metavar="NAME=ROLE",
            help="Repeatable: ecg, ppg, ppg:515, abp, tonometry, hold_down, scg, resp, accel:x, "
            "nirs:785:11, flow_velocity, cvp, ignore.",
        ),
    ] = None
    rate: Annotated[
        float | None, Option("--rate", metavar="HZ", help="For a table with no time column.")
    ] = None
    date_order: Annotated[
        str | None, Option("--date-order", metavar="dmy|mdy", help="For dates such as 03/04/2026.")
    ] = None
    time_unit: Annotated[
        str | None,
        Option(
            "--time-unit", metavar="s|ms|us|min|samples", help="For a time column with no unit."
        ),
    ] = None
    decimal: Annotated[
        str | None, Option("--decimal", metavar="point|comma", help="For numbers such as 1,035.")
    ] = None
    record: Annotated[
        str | None, Option("--record", metavar="N|all", help="For a file of several records.")
    ] = None


@dataclass(frozen=True, kw_only=True)
class CaseOptions(Reading):
    """What `analyze` and `import` both take."""

    files: Files
    reference: Annotated[
        list[Path] | None,
        Option("--reference", metavar="FILE", help="Repeatable. These files share one clock."),
    ] = None
    offset: Annotated[
        float | None,
        Option("--offset", metavar="SECONDS", help="The sensor's time when the reference starts."),
    ] = None
    cuff: Annotated[
        Path | None,
        Option("--cuff", metavar="FILE", help="Calibration points: time, SBP, DBP, optional MAP."),
    ] = None
    co: Annotated[
        Path | None, Option("--co", metavar="FILE", help="Cardiac output points: time, CO.")
    ] = None
    events: Annotated[
        Path | None, Option("--events", metavar="FILE", help="Time, optional end, text.")
    ] = None
    subject: Annotated[
        str | None, Option("--subject", metavar="DETAILS", help="age=54,sex=f,height=168,weight=70")
    ] = None
    baseline: Annotated[
        str | None, Option("--baseline", metavar="START:END", help="The quiet period, in seconds.")
    ] = None
    points: Points = None
    causal: Causal = False
    bp_method: BpMethod = "auto"
    limit: Annotated[
        list[str] | None,
        Option(
            "--limit",
            metavar="MEASURE<VALUE",
            help="Repeatable, also with >, as in 'map_mmhg<60'; 'map_mmhg<80%' is of baseline.",
        ),
    ] = None
    formula: Annotated[
        list[str] | None,
        Option(
            "--formula",
            metavar="NAME[UNIT]=EXPRESSION",
            help="Repeatable: a measure of your own, as in 'rpp[mmHg/min]=hr_bpm*sbp_mmhg'.",
        ),
    ] = None
    co_method: Annotated[
        str | None,
        Option("--co-method", metavar="METHOD", help="auto, liljestrand_zander, systolic_area."),
    ] = None
    rap: Annotated[
        float | None, Option("--rap", metavar="MMHG", help="Right atrial pressure, for SVR.")
    ] = None


@dataclass(frozen=True)
class Serving:
    host: Annotated[str, Option(metavar="H", help="The address to listen on.")] = "127.0.0.1"
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 takes any free port.")] = (
        8050
    )
    workspace: WorkspaceFolder = None
    browser: Annotated[bool, Option(help="Open the app in your browser.")] = True
    token: Annotated[
        bool, Option("--token", help="Admit only whoever has the address that is printed.")
    ] = False


@dataclass(frozen=True)
class Cohort:
    out: Annotated[
        Path, Option(metavar="FILE", help="An .xlsx, or a .csv with its dictionary beside it.")
    ]
    by: Annotated[str, Option(metavar="case|phase", help="What a row is.")] = "case"
    phase: Annotated[
        str | None, Option(metavar="NAME", help="Only this phase; with --against, its change.")
    ] = None
    against: Annotated[
        str | None, Option(metavar="NAME", help="The phase to compare --phase with.")
    ] = None
    pairing: Annotated[
        str,
        Option(
            metavar="before|all", help="Of several such phases: the last before, or their mean."
        ),
    ] = "before"
    measure: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Repeatable. By default, every measure.")
    ] = None
    search: Search = ""
    workspace: WorkspaceFolder = None


@dataclass(frozen=True, kw_only=True)
class Validating:
    cases: Annotated[
        list[str] | None, Argument(metavar="[CASE]...", help="Ids or names. By default, all.")
    ] = None
    out: Annotated[Path, Option(metavar="DIR", help="Where to write the report.")]
    search: Search = ""
    points: Points = None
    causal: Causal = False
    bp_method: BpMethod = "auto"
    saved: Annotated[
        str | None, Option(metavar="NAME", help="Run one that was saved on the Cohort page.")
    ] = None
    workspace: WorkspaceFolder = None


def workspace_folder(given: Path | None) -> Path:
    from platformdirs import user_data_path

    os.umask(0o077)  # whatever is written from here on is for its owner alone
    return given or user_data_path("hemoreview", appauthor=False)
