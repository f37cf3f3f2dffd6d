"""Each measure in time, from the one source that every page and export reads."""
