"""Like and dislike, and the Python API.

Imports `chat_engine`, and none of the parts that lie in its folders.
"""
