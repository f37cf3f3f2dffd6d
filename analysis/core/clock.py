"""Case time as people read it: clock time where the file has it, else h:mm:ss."""

from dataclasses import dataclass
from datetime import datetime

DAY_S = 86_400


@dataclass(frozen=True)
class CaseClock:
    start: datetime | None = None
    duration_s: float = 0.0
    change: tuple[float, float] | None = None  # when the wall clock jumps, and by how much

    def ahead_s(self, time_s: float) -> float:
        """How far a change of the clocks has put the wall clock ahead by then."""
        return self.change[1] if self.change and time_s >= self.change[0] else 0.0

    def elapsed_s(self, shown_s: float) -> float:
        """The moment at which the wall clock shows this many seconds past its start."""
        return shown_s - self.ahead_s(shown_s)

    @property
    def zero_s(self) -> float:
        """The time of day at 0 s."""
        if self.start is None:
            return 0.0
        return (
            self.start - self.start.replace(hour=0, minute=0, second=0, microsecond=0)
        ).total_seconds()

    @property
    def numbers_days(self) -> bool:
        return self.start is not None and self.duration_s > 1.25 * DAY_S

    def label(self, time_s: float, decimals: int = 0) -> str:
        total = round(float(time_s) + self.ahead_s(time_s) + self.zero_s, decimals)
        day, total = divmod(total, DAY_S) if self.start else (0, total)
        minutes, seconds = divmod(abs(total), 60)
        hours = (
            f"{minutes // 60:02.0f}"
            if self.start
            else f"{'−' if total < 0 else ''}{minutes // 60:.0f}"
        )
        words = (
            f"{hours}:{minutes % 60:02.0f}:{seconds:0{decimals + 2 + (decimals > 0)}.{decimals}f}"
        )
        return f"day {day + 1:.0f} {words}" if self.numbers_days else words

    def span_label(self, start_s: float, end_s: float) -> str:
        return f"{self.label(start_s)}–{self.label(end_s)}"

    def when(self, time_s: float, end_s: float | None) -> str:
        return self.label(time_s) if end_s is None else self.span_label(time_s, end_s)
