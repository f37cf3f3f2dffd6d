"""Pulses in a PPG, NIRS, pressure or tonometry channel."""
