"""Widgets, tables and their markup."""
