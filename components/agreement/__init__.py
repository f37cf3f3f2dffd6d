"""The sensor against its reference, in one case and over many."""
