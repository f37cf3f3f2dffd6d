"""A module for each device's text export, with `matches(text)` and `load(text, options)`."""

from analysis.readers.devices import (
    apple_watch,
    biopac_text,
    cuff_days,
    emotibit,
    empatica,
    finapres,
    labchart,
    opensignals,
    polar_hrm,
    vscapture,
)

#: The first that matches is taken.
DEVICES = (
    *(polar_hrm, cuff_days, labchart, apple_watch, finapres, biopac_text),
    *(emotibit, empatica, opensignals, vscapture),
)
