"""A module for each device's text export, with `matches(text)` and `load(text, options)`."""

from analysis.readers.devices import (
    apple_watch,
    biopac_text,
    emotibit,
    empatica,
    finapres,
    labchart,
    opensignals,
    vscapture,
)

#: The first that matches is taken.
DEVICES = (labchart, apple_watch, finapres, biopac_text, emotibit, empatica, opensignals, vscapture)
