"""Counts as Server-Sent Events, read from the log. Imports the core and `emoji`."""
