"""Measures that the user defines from others."""
