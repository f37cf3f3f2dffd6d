"""Many cases as one table, and what changed between their phases, counting people."""
