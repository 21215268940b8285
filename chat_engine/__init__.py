"""The engine, and the wiring of the stand-alone server.

Only that wiring and the demo import `reactions` or `webhooks`; the rest reaches them by parts.py.
"""

# What a Django project adds to INSTALLED_APPS. The order is that of routes and of erasure: the
# busiest routes come first, and signed records are erased before the emoji made from them.
APPS = [
    "reactions",
    "reactions.signed",
    "reactions.emoji",
    "chat_engine.conversations",
    "reactions.live",
    "reactions.widget",
    "chat_engine.events",
    "reactions.insights",
    "webhooks",
    "chat_engine.users",
    "chat_engine.api",
]
