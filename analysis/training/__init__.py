"""Fitting a site’s own models to its cases, and judging them on subjects left out."""
