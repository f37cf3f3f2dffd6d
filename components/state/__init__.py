"""Figures and tables of the haemodynamic state, its explanations and the measures behind it."""
