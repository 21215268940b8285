"""One reader for each model API. Each gives the parts of an item that it knows, and else None.

They take what they can use and refuse nothing, since the APIs change faster than we do.
"""
