"""Read haemodynamic recordings and analyse them. `analysis` offers the same names."""

from analysis import Analysis, Event, InputError, Recording, Series, Signal, analyze, read

__all__ = ["Analysis", "Event", "InputError", "Recording", "Series", "Signal", "analyze", "read"]
