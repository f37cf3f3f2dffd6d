"""The options that several commands share. This module imports nothing slow."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Files = Annotated[list[Path], Argument(metavar="FILE...", help="Files on the sensor's clock.")]
Json = Annotated[bool, Option("--json", help="Print only JSON.")]
WorkspaceFolder = Annotated[
    Path | None,
    Option(
        "--workspace",
        metavar="DIR",
        envvar="HEMOREVIEW_WORKSPACE",
        help="Where cases are kept. By default, your user data folder.",
    ),
]
References = Annotated[
    list[Path] | None,
    Option("--reference", metavar="FILE", help="Repeatable. These files share one clock."),
]
Offset = Annotated[
    float | None,
    Option("--offset", metavar="SECONDS", help="The sensor's time when the reference starts."),
]
Cuff = Annotated[
    Path | None,
    Option("--cuff", metavar="FILE", help="Calibration points: time, SBP, DBP, optional MAP."),
]
Co = Annotated[Path | None, Option("--co", metavar="FILE", help="Cardiac output points: time, CO.")]
Events = Annotated[
    Path | None, Option("--events", metavar="FILE", help="Time, optional end, text.")
]
Roles = Annotated[
    list[str] | None,
    Option(
        "--role",
        metavar="NAME=ROLE",
        help="Repeatable: ecg, ppg, ppg:515, abp, tonometry, hold_down, scg, resp, accel:x, "
        "nirs:785:11, flow_velocity, cvp, ignore.",
    ),
]
Rate = Annotated[
    float | None, Option("--rate", metavar="HZ", help="For a table with no time column.")
]
DateOrder = Annotated[
    str | None, Option("--date-order", metavar="dmy|mdy", help="For dates such as 03/04/2026.")
]
TimeUnit = Annotated[
    str | None,
    Option("--time-unit", metavar="s|ms|us|min|samples", help="For a time column with no unit."),
]
Decimal = Annotated[
    str | None, Option("--decimal", metavar="point|comma", help="For numbers such as 1,035.")
]
SubjectDetails = Annotated[
    str | None, Option("--subject", metavar="DETAILS", help="age=54,sex=f,height=168,weight=70")
]
Baseline = Annotated[
    str | None, Option("--baseline", metavar="START:END", help="The quiet period, in seconds.")
]
BpMethod = Annotated[
    str,
    Option(
        "--bp-method", metavar="METHOD", help="auto, pat, sva, tonometry, fused, oscillometric."
    ),
]
CoMethod = Annotated[
    str | None,
    Option("--co-method", metavar="METHOD", help="auto, liljestrand_zander, systolic_area."),
]
Rap = Annotated[
    float | None, Option("--rap", metavar="MMHG", help="Right atrial pressure, for SVR.")
]


def workspace_folder(given: Path | None) -> Path:
    from platformdirs import user_data_path

    os.umask(0o077)  # whatever is written from here on is for its owner alone
    return given or user_data_path("hemoreview", appauthor=False)
