"""Which files belong together, and what format and encoding each is in."""
