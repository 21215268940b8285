"""HTTP for programs: callers, input, errors, paging and OpenAPI.

Views and admin pages import it. Services and the log do not.
"""
