"""The figures and tables of the Pulse page."""
