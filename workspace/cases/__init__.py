"""Cases on disk: uploads, revisions, and the way to their results."""
