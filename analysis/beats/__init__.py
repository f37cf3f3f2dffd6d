"""Heartbeats: R peaks and pulses, their quality, heart rate and pulse arrival time."""
