"""`{% load chat_admin %}`. Imports `api.display`."""
