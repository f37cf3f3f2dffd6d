"""Figures and tables of a day: ambulatory pressure, posture, the brain, and responses to events."""
