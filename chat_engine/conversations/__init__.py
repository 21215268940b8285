"""Spaces, sessions and messages, and who may see what. Imports `db`, `events` and `api`."""
