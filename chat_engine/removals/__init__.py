"""What was erased, merged or deleted, so that nothing old brings it back. Imports `db`."""
