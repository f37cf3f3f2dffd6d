"""What the user can say about how a file is to be read. Cases store these."""

from dataclasses import dataclass
from typing import Literal

from analysis.errors import AmbiguousFileError, Question


@dataclass(frozen=True)
class ChannelSetting:
    """Overrules what was recognised for one channel. None keeps the automatic choice."""

    name: str
    role: str | None = None  # as `--role` takes it: "ecg", "ppg:515", "nirs:785:11", "accel:x"
    unit: str | None = None  # the unit that the file's numbers are in
    inverted: bool | None = None


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file leaves open, and the user's channel settings."""

    rate_hz: float | None = None  # for a table with no time column
    date_order: Literal["dmy", "mdy"] | None = None
    time_unit: Literal["s", "ms", "us", "min", "samples"] | None = None
    channels: tuple[ChannelSetting, ...] = ()
    decimal: Literal["point", "comma"] | None = None  # where 1,035 could be either
    title_row: int | None = None  # of a text file, from 1; 0 where it has no titles
    time_columns: tuple[int, ...] | None = None  # from 1; empty where none holds the time
    record: str | None = None  # of a file that holds several: its number from 1, or "all"

    @property
    def sets_layout(self) -> bool:
        return self.title_row is not None or self.time_columns is not None

    def records_among(self, file: str, count: int) -> range:
        """Which of a file's records to read. They may be different people's, so never a guess."""
        choices = {str(number): f"Record {number}" for number in range(1, count + 1)}
        if count < 2 or self.record == "all":
            return range(count)
        if self.record and self.record in choices:
            return range(int(self.record) - 1, int(self.record))
        text = f"‘{file}’ holds {count} records, which may be of different people. Which is wanted?"
        choices["all"] = "All: they are of one person"
        flag = f"--record 1 to {count}, or --record all if they are of one person"
        raise AmbiguousFileError(Question(text, "record", flag, tuple(choices.items())))
