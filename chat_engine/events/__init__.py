"""The event log, which everything downstream reads. Imports `db`, and `api` for its route."""
