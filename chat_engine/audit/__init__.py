"""The audit trail: who did what. Imports `db`."""
