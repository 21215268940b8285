"""Like and dislike, and the Python API.

Imports `chat_engine`, and none of the parts that lie in its folders.
"""

import chat_engine  # noqa: F401  It knows where the modules of earlier releases went.
