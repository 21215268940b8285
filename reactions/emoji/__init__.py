"""Emoji on sessions, messages and passages. Imports the core, and neither `live` nor `signed`."""
