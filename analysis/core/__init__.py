"""What every subject shares: recordings, roles, measures, edits, errors and filters."""
