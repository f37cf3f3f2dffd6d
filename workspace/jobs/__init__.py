"""Work in the background, and each kind of it."""
