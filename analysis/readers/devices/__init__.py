"""A module for each device's text export, with `matches(text)` and `load(text, options)`."""

from importlib import import_module

#: The first that matches is taken.
_NAMES = ["polar_hrm", "cuff_days", "labchart", "apple_watch", "finapres", "biopac_text"]
_NAMES += ["emotibit", "empatica", "opensignals", "vscapture"]
DEVICES = [import_module(f"{__name__}.{name}") for name in _NAMES]
