"""The lanes and panels of the Review page."""
