"""Hide who a case is about, and when it was.

The recordings are disguised before they are analysed, so nothing that is worked out from them can
give an identifier away. Free text loses every word that the case is known by, and anything shaped
like a date, an address or a record number. A name that appears only in free text can't be told
from any other word.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import TypeVar

from analysis.core.edits import Edits, Formula
from analysis.core.recording import Event, Recording, Series, Signal, Subject
from analysis.formulas.definitions import column_of

HIDDEN = "[hidden]"
FIRST_DAY = date(2000, 1, 1)
OLDEST_AGE = 89  # few enough people are older for the age to name them
Channel = TypeVar("Channel", Signal, Series)

# Words in the names of cases and files that say nothing of a person, and that events rely on.
_EVERYDAY = re.compile(
    r"abp|accel|after|alarm|ambulatory|and|arterial|asleep|awake|baseline|bed|bedtime|before|"
    r"blood|bolus|button|case|cuff|data|day|demo|diary|dizzy|during|ecg|events?|export|faint|"
    r"fluid|for|from|hemoreview|hyp(o|er)tension|line|monitor|near|night|nirs|pleth|ppg|pressure|"
    r"pulse|record(ing)?|ref(erence)?|resp|rest|sensor|signals?|simulated|sleep|stand(ing)?|study|"
    r"surgery|syncope|test|the|tilt|trends?|visit|wake|with|woke",
    re.I,
)
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|"
    r"sep(?:t(?:ember)?)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\.?"
)
_DAY, _YEAR = r"\d{1,2}(?:st|nd|rd|th)?", r"(?:19|20)\d\d"
_SHAPES = (
    rf"{_YEAR}[-/.]\d\d?[-/.]\d\d?(?:T[\d:.]+)?",
    rf"\d\d?[-/.]\d\d?[-/.](?:{_YEAR}|\d\d)",
    rf"{_DAY}[-. ]*(?:of )?{_MONTH}(?:[-, ]*{_YEAR})?",
    rf"{_MONTH} ?(?:{_YEAR}|{_DAY}(?:,? {_YEAR})?)",
    r"[\w.+-]{1,64}@[\w-]+\.[\w.]+",
    r"[a-z]{0,4}(?:\d{6,}|\d{3}[- ]\d{2,3}[- ]\d{4})",
)


class Disguise:
    def __init__(self, names: Iterable[str]) -> None:
        """`names` are what the case is known by: its own, its subject's, files' and editors'."""
        known = set()
        for name in filter(None, map(str.strip, names)):
            parts = re.findall(r"[^\W_]+", name)
            telling = [part for part in parts if not _EVERYDAY.fullmatch(part)]
            known |= {p for p in telling if len(p) >= (4 if p.isdecimal() else 2 + p.islower())}
            if telling and len(name) > 1 and not (name.isdecimal() and len(name) < 4):
                known.add(name)
        self._columns: dict[str, str] = {}
        words = map(re.escape, sorted(known, key=len, reverse=True))
        self._pattern = re.compile(
            rf"(?<![^\W_])(?:{'|'.join([*_SHAPES, *words])})(?![^\W_])", re.I
        )

    def text(self, words: str) -> str:
        return self._pattern.sub(HIDDEN, words)

    def columns(self, words: str) -> str:
        """With the formulas and channels that `case` renamed, as they are called now."""
        return re.sub(r"\w+", lambda word: self._columns.get(word[0].casefold(), word[0]), words)

    def case(
        self, sensor: Recording, references: Mapping[str, Recording], edits: Edits
    ) -> tuple[Recording, dict[str, Recording], Edits]:
        recordings = (sensor, *references.values())
        # All dates move together, so that wall clocks still align.
        starts = [each.clock_start for each in recordings if each.clock_start and each.dated]
        shift = FIRST_DAY - starts[0].date() if starts else timedelta()
        names = self._channel_names(recordings)

        def renamed(channel: Channel) -> Channel:
            name = names[channel.name]
            return channel if name == channel.name else replace(channel, name=name)

        def disguised(recording: Recording, name: str) -> Recording:
            start = recording.clock_start
            return replace(
                recording,
                name=name,
                signals=tuple(map(renamed, recording.signals)),
                series=tuple(map(renamed, recording.series)),
                events=self._events(recording.events),
                clock_start=start + shift if start and recording.dated else start,
                subject=_capped(recording.subject),
                warnings=tuple(map(self.text, recording.warnings)),
            )

        titles = {
            each.name: f"Hidden formula {number}"
            for number, each in enumerate(edits.formulas, 1)
            if self.text(each.name) != each.name
        }
        self._columns = {column_of(a): column_of(b) for a, b in (names | titles).items() if a != b}
        formulas = tuple(
            Formula(titles.get(f.name, f.name), self.columns(f.expression), self.text(f.unit))
            for f in edits.formulas
        )
        limits = edits.limits and tuple(
            replace(e, measure=self.columns(e.measure)) for e in edits.limits
        )
        pair = edits.day.nirs_pair
        edits = replace(
            edits,
            formulas=formulas,
            limits=limits,
            subject=_capped(edits.subject),
            reference_channels=tuple(
                names.get(name, "") for name in sensor.present_names(edits.reference_channels)
            ),
            line_verdicts=tuple(
                replace(v, channel=names.get(v.channel, self.text(v.channel)))
                for v in edits.line_verdicts
            ),
            excluded=tuple(replace(span, reason=self.text(span.reason)) for span in edits.excluded),
            day=replace(
                edits.day,
                events=self._events(edits.day.events),
                dropped_events=self._events(edits.day.dropped_events),
                nirs_pair=pair and self.text(pair),
            ),
        )
        others = {name: disguised(recording, name) for name, recording in references.items()}
        return disguised(sensor, "sensor"), others, edits

    def _events(self, events: Iterable[Event]) -> tuple[Event, ...]:
        return tuple(replace(event, text=self.text(event.text)) for event in events)

    def _channel_names(self, recordings: Iterable[Recording]) -> dict[str, str]:
        names: dict[str, str] = {}
        for channel in (channel for recording in recordings for channel in recording.channels):
            if channel.name not in names:
                name = self.text(channel.name)
                taken = name in names.values()
                names[channel.name] = f"{name} {len(names) + 1}" if taken else name
        return names


def _capped(subject: Subject) -> Subject:
    """The oldest all read as one age, which `subject_words` shows as "90+"."""
    old = subject.age is not None and subject.age > OLDEST_AGE
    return replace(subject, age=OLDEST_AGE + 1.0) if old else subject
