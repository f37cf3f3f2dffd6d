"""Blood pressure: measured from a waveform, or estimated from calibration points."""
