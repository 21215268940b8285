"""`{% load chat_reactions %}`. Imports Django alone."""
