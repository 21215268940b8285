"""The one way to write, and all else that speaks to PostgreSQL directly. Imports no app."""
