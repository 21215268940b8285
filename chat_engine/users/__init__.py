"""Listing and erasing a user's data. Imports `db`, `events` and `api`; the parts import it."""
