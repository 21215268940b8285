"""What staff learn from votes: the filter, and under it `figures`, `inbox` and `exports`.

Imports the core, and no other part.
"""
