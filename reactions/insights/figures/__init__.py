"""Tallies, stats and the dashboard. Imports the filter and `exports`."""
