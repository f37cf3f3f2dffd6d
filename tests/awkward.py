"""A case in which every text is awkward, and every identifier can be searched for."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd

from analysis import readers
from analysis.core.edits import ExcludedSpan
from analysis.core.recording import Subject
from analysis.core.source import SENSOR
from analysis.sharing.remarks import Note, Status, View
from tests.cases import session
from workspace.cases.case import Author, Case

SCRIPT = "</script><script>window.hacked=1</script>"
LINK = '<a href="http://example.invalid/">x</a>'
FORMULA = "=1+1"
NAME = f'{FORMULA} Zelda Quarnby "{SCRIPT}"\r\n{LINK}'
IDENTIFIERS = ("Zelda", "Quarnby", "QZ-48213", "Ottoline", "Wexford", "1931", "2019", "7730012")
STAMP = "2019-03-14T09:30:00+00:00"


def add_awkward_case(workspace, folder):
    made = session().sensor
    ecg, ppg = (next(s for s in made.signals if s.role == role) for role in ("ecg", "ppg"))
    time_s = np.arange(len(ecg.samples)) / ecg.rate_hz
    pulse = np.interp(time_s, np.arange(len(ppg.samples)) / ppg.rate_hz, ppg.samples)
    start = datetime(2019, 3, 14, 8)
    stamps = (start + pd.to_timedelta(time_s, unit="s")).strftime("%Y-%m-%d %H:%M:%S.%f")
    waves = pd.DataFrame({"time": stamps, f"ECG Quarnby {LINK}": ecg.samples, "PPG": pulse})
    events = pd.DataFrame(
        {
            "time": ["2019-03-14 08:00:50", "2019-03-14 08:02:30"],
            "event": [f"{SCRIPT} Mrs QUARNBY, born 02/07/1931", f"{FORMULA} MRN7730012 $^$"],
        }
    )
    draft = workspace.draft()
    for name, table in (("zelda_quarnby.csv", waves), ("events.csv", events)):
        table.to_csv(folder / name, index=False)
        draft.copy_in(readers.whole_record(folder / name))
    case = Case(
        NAME,
        subject_code="QZ-48213",
        tags=("Wexford",),
        notes=(
            Note("n1", 60.0, f"{FORMULA}\nZelda’s chart {SCRIPT}", None, "Ottoline", STAMP),
            Note("n2", 100.0, "{=1+1}", 140.0, "Ottoline", STAMP),
        ),
        views=(
            View("v1", f"{LINK} Quarnby on 14 March 2019", "review", "from=20&to=120", SCRIPT),
            View("v2", "Channels", "files", comment="Ask Ottoline\nabout QZ-48213\x0b"),
        ),
        status=Status("reviewed", "Ottoline", STAMP, 1),
    )
    case = case.edited(
        subject=Subject(age=97), excluded=(ExcludedSpan(200, 210, f"{FORMULA} Zelda moved"),)
    )
    clocks = {draft.key(record): SENSOR for record in draft.records()}
    case_id = workspace.create_case(case, draft, Author("Ottoline"), clocks)
    history = workspace.history(case_id)
    history.save(1, lambda case: replace(case, tags=()), Author("Ottoline"), "Removed the tag")
    return case_id
