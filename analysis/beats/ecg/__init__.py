"""QRS complexes, and the ST interval."""
