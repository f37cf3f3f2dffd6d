"""What the user can say about how a file is to be read. Cases store these."""

from dataclasses import dataclass
from typing import Literal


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

    @property
    def sets_layout(self) -> bool:
        return self.title_row is not None or self.time_columns is not None
