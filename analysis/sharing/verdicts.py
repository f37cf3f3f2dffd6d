"""Reviewers' verdicts beside the episodes that they are about, and what a verdict changes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Final

from analysis.core.edits import Edits, ExcludedSpan, LineVerdict
from analysis.findings.episodes import Episode
from analysis.pipeline.results import Results
from analysis.sharing.remarks import Verdict

ARTEFACT: Final = "artefact"
LEAST_OVERLAP = 0.5  # of the longer of the two
_GONE = "The analysis no longer finds this episode, as the case or its limits have changed."
_LEFT_OUT = "It is left out of the story and of every statistic."


@dataclass(frozen=True)
class Reviewed:
    episode: Episode
    verdict: Verdict | None
    found: bool = True  # False where only its verdict is left

    @property
    def blank(self) -> Verdict:
        each = self.episode
        return Verdict(each.topic, each.start_s, each.end_s, each.title.partition(",")[0])


def reviewed(results: Results, verdicts: Sequence[Verdict]) -> list[Reviewed]:
    """In time order. An edit may move an episode's edges, and it keeps its verdict."""
    left, found = list(standing(verdicts, results.edits)), []
    for episode in results.episodes:
        own = next((v for v in left if v.call != ARTEFACT and _same(v, episode)), None)
        found.append(Reviewed(episode, own))
        if own:
            left.remove(own)
    for each in left:
        span, text = (each.start_s, each.end_s), _LEFT_OUT if each.call == ARTEFACT else _GONE
        episode = Episode(f"{each.topic}-was", each.title, text, *span, sum(span) / 2, None, span)
        found.append(Reviewed(episode, each, found=False))
    return sorted(found, key=lambda each: each.episode.start_s)


def _same(verdict: Verdict, episode: Episode) -> bool:
    shared_s = min(verdict.end_s, episode.end_s) - max(verdict.start_s, episode.start_s)
    longer_s = max(verdict.end_s - verdict.start_s, episode.end_s - episode.start_s)
    return verdict.topic == episode.topic and shared_s >= LEAST_OVERLAP * longer_s


def _leaving_out(verdict: Verdict) -> tuple[LineVerdict, ExcludedSpan]:
    span = math.floor(10 * verdict.start_s) / 10, math.ceil(10 * verdict.end_s) / 10
    return LineVerdict(*span, True), ExcludedSpan(*span, ARTEFACT)


def left_out(edits: Edits, verdict: Verdict, of_line: bool) -> Edits:
    """A fault of the arterial line costs only the pressure; any other, every measure."""
    line, span = _leaving_out(verdict)
    if of_line:
        return replace(edits, line_verdicts=(*edits.line_verdicts, line))
    return replace(edits, excluded=(*edits.excluded, span))


def brought_back(edits: Edits, verdict: Verdict) -> Edits:
    own = _leaving_out(verdict)
    return replace(
        edits,
        line_verdicts=tuple(each for each in edits.line_verdicts if each not in own),
        excluded=tuple(each for each in edits.excluded if each not in own),
    )


def standing(verdicts: Sequence[Verdict], edits: Edits) -> tuple[Verdict, ...]:
    """Without any call of artefact whose span has since been brought back on the plots."""
    out = {*edits.line_verdicts, *edits.excluded}
    return tuple(
        each if each.call != ARTEFACT or out & set(_leaving_out(each)) else replace(each, call="")
        for each in verdicts
        if each.call != ARTEFACT or each.comment or out & set(_leaving_out(each))
    )
