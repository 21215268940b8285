"""Emoji as signed records that installations exchange. Imports the core and `emoji`."""
