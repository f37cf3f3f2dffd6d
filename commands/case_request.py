"""What the words on a command line come to. `analyze` and `import` take the same options."""

import math

from analysis import request
from analysis.core import Edits, InputError, Span
from analysis.core.edits import Formula, Limit
from analysis.readers.options import ReadOptions
from commands.options import CaseOptions, Reading


class CaseRequest(CaseOptions):
    def edits(
        self, limits: tuple[Limit, ...] | None = None, formulas: tuple[Formula, ...] = ()
    ) -> Edits:
        """`limits` and `formulas` are a workspace's own, which the options are laid over."""
        if self.offset is not None and not self.reference:
            raise InputError("--offset takes a number of seconds, and needs a --reference.")
        pairs = (pair.partition("=") for pair in (self.subject or "").split(",") if pair.strip())
        return request.case_edits(
            Edits(limits=limits, formulas=formulas),
            offset_s=self.offset,
            baseline_s=_span(self.baseline) if self.baseline else None,
            bp_method=self.bp_method,
            limits=self.limit or (),
            formulas=self.formula or (),
            subject={key.strip().lower(): value.strip() for key, _, value in pairs},
            points=self.points,
            causal=self.causal,
            co_method=self.co_method,
            rap_mmhg=self.rap,
        )

    def sources(self) -> list[request.ReadFile]:
        flagged = {"--cuff": self.cuff, "--co": self.co, "--events": self.events}
        files = request.read_case(self.files, self.reference or [], flagged, read_options(self))
        request.check_points(self.points, [each.recording for each in files])
        return files


def read_options(typed: Reading) -> ReadOptions:
    roles = {}
    for pair in typed.role or ():
        name, _, roles[name] = pair.rpartition("=")
        if not name:
            raise InputError(f"‘--role {pair}’ names no channel. Write it as in --role Ch1=ecg.")
    fields = ("date_order", "time_unit", "decimal", "record")
    return request.read_options(roles, typed.rate, **{f: getattr(typed, f) for f in fields})


def _span(text: str) -> Span:
    try:
        start_s, end_s = map(float, text.split(":"))
    except ValueError:
        start_s = end_s = math.nan
    if not 0 <= start_s < end_s < math.inf:
        raise InputError(f"‘{text}’ is not a baseline. Give START:END in seconds, as in 0:300.")
    return start_s, end_s
