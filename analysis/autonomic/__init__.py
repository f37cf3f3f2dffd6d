"""Heart rate variability and baroreflex sensitivity, over any span."""
