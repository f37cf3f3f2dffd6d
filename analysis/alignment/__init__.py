"""Putting a reference recording on the sensor's clock."""

from analysis.alignment.choice import align
from analysis.alignment.rhythm import rhythm_of
from analysis.alignment.types import Alignment, Candidate, Rhythm

__all__ = ["Alignment", "Candidate", "Rhythm", "align", "rhythm_of"]
