"""A module for each file format: a file in, a Draft out."""
