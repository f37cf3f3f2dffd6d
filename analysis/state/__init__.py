"""Haemodynamic state: features, the classifier, its explanations and the measured state."""
