"""The Protocol page’s figures and tables."""
