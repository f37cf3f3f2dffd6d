"""Cases on disk, their revisions, the cache and background jobs."""
