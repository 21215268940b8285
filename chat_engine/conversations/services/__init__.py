"""The writes to spaces, sessions and messages. Imports `db` and the models, never `api`."""
