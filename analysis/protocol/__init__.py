"""A protocol: its phases, and the standard tests among its events."""
