"""Calibration points, and the fit to them."""
