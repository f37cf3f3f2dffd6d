"""Cardiac output and what follows from it."""
