"""HTTP for every part: callers, input, errors, paging, OpenAPI and the admin's bases.

Views and admin pages import it. Services and the log do not.
"""
