"""Endpoints, and delivering the log to them. Imports `chat_engine`, never `reactions`."""
