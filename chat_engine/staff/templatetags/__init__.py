"""`{% load chat_admin %}`. Imports `staff.display`."""
