"""The engine, and the wiring of the stand-alone server.

Only that wiring and the demo import `reactions` or `webhooks`; the rest reaches them by parts.py.
"""

from importlib.util import find_spec
from pathlib import Path

from chat_engine import released

released.install()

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
    "chat_engine.removals",
    "chat_engine.audit",
    "chat_engine.upgrades",
    "chat_engine.health",
    "chat_engine.api",
    "chat_engine.staff",
]
# Each extra brings its libraries, and with them its app.
EXTRAS = {
    "reactions.atproto": ["websockets"],
    "reactions.rpc": ["connectrpc", "grpc_health"],
    "reactions.themes": ["onnxruntime", "tokenizers", "scipy", "huggingface_hub"],
}
APPS += [app for app, libraries in EXTRAS.items() if all(map(find_spec, libraries))]

for _name in ("reactions", "webhooks"):
    _found = find_spec(_name)
    if _found and _found.origin and Path(_found.origin).parents[1] != Path(__file__).parents[1]:
        raise SystemExit(
            f"chat-engine: {_found.origin} hides the engine's own package `{_name}`. Move it into "
            f"your project's package, as `myproject.{_name}`: its label and tables stay the same."
        )
