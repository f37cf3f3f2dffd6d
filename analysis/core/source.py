"""Where a measure's values came from. Code reads the fields, and people read the words."""

from dataclasses import dataclass, replace
from enum import StrEnum

SENSOR = "sensor"


class Basis(StrEnum):
    MEASURED = "measured"
    ESTIMATED = "estimated"
    UNCALIBRATED = "uncalibrated"  # an estimate whose changes mean something, and its level not


class Form(StrEnum):
    WAVEFORM = "waveform"  # found by us, in a waveform's beats
    LISTED = "listed"  # in a device's table of beats
    TREND = "trend"  # a monitor's own running value
    READINGS = "readings"  # of a cuff


@dataclass(frozen=True)
class Source:
    words: str
    basis: Basis = Basis.ESTIMATED
    device: str = SENSOR
    channel: str = ""
    form: Form = Form.WAVEFORM
    detail: str = ""  # follows the words where there is room, and brings its own punctuation

    @classmethod
    def of(cls, source: "Source | str") -> "Source":
        """Words alone describe something that we worked out from the sensor."""
        return source if isinstance(source, Source) else cls(source)

    def __str__(self) -> str:
        return self.words + self.detail

    @property
    def measured(self) -> bool:
        return self.basis is Basis.MEASURED

    @property
    def suffix(self) -> str:
        """What follows a measure's name wherever its value is shown."""
        return ", uncal." if self.basis is Basis.UNCALIBRATED else ""

    def noting(self, detail: str) -> "Source":
        return replace(self, detail=self.detail + detail)
