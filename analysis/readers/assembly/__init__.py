"""From drafts to one Recording: units, sampling, and files that share a clock."""
