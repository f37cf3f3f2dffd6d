"""The starter model that is fitted to real people: its recordings, its fit and its scores."""
