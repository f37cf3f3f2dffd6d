"""A whole day: ambulatory pressure, posture, events and the brain."""
