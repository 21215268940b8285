"""Votes and judged answers as files. Imports the filter."""
