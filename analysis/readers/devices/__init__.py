"""A module for each device's text export, with `matches(text)` and `load(text, options)`."""

from analysis.readers.devices import apple_watch, finapres, labchart

#: The first that matches is taken.
DEVICES = (labchart, apple_watch, finapres)
