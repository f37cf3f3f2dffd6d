"""Recordings with known truth, for demonstrations and tests. All of it is labelled simulated."""
