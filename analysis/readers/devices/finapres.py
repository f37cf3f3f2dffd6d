"""Finapres NOVA exports: a table for each signal, with names of the maker's own.

The preamble, subject and markers are read as any table's are; this gives the names their roles.
"""

import re
from dataclasses import replace

from analysis.core.roles import ROLE_LABELS, Role
from analysis.readers.draft import Draft
from analysis.readers.naming.names import Choice
from analysis.readers.naming.role_specs import RoleSpec
from analysis.readers.naming.units import split_unit
from analysis.readers.options import ReadOptions
from analysis.readers.recognising.decoding import TextFile
from analysis.readers.tables.delimited import read_delimited
from analysis.readers.tables.meaning import table_draft

#: Whatever is not listed is not used. That includes "Pleth", which the finger cuff holds flat.
_ROLES = {
    Role.ABP: r"rebap|fiap",
    Role.ECG: r"ecg \w+",
    Role.PPG: r"spo2 wave",
    Role.RESP: r"resp wave",
    Role.SBP: r"(fi|re)sys",
    Role.DBP: r"(fi|re)dia",
    Role.MAP: r"(fi|re)map",
    Role.CUFF_SBP: r"sys arm",
    Role.CUFF_DBP: r"dia arm",
    Role.CUFF_MAP: r"map arm",
    Role.HR: r"hr( ap| ecg.*| spo2)?",
    Role.RR: r"ibi|rr-int",
    Role.CO: r"co",
    Role.SV: r"sv",
    Role.SVR: r"svr|tpr",
    Role.SPO2: r"spo2",
    Role.RESP_RATE: r"resp rate",
}
_PER_BEAT = (Role.SBP, Role.DBP, Role.MAP, Role.HR, Role.RR, Role.CO, Role.SV, Role.SVR)


def matches(text: TextFile) -> bool:
    return bool(re.search(r"(?i)novascope|flowcorrection", text.head[:2000]))


def load(text: TextFile, options: ReadOptions) -> Draft:
    draft, traces = table_draft(read_delimited(text, options), options), []
    for trace in draft.traces:
        name = split_unit(trace.name)[0]
        role = next((r for r, names in _ROLES.items() if re.fullmatch(names, name.lower())), None)
        if role:
            choice = Choice(
                RoleSpec(role), f"In a Finapres export, ‘{name}’ is: {ROLE_LABELS[role]}."
            )
        else:
            choice = Choice(RoleSpec(Role.IGNORE), f"The Finapres signal ‘{name}’ is not used.")
        named = replace(
            trace, choice=choice, per_beat=role in _PER_BEAT and "spo2" not in name.lower()
        )
        traces.append(trace if name.lower().startswith("analog") else named)
    return replace(draft, traces=tuple(traces))
