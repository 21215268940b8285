"""Whether this process may work on this database."""

from chat_engine.parts import Point

checks = Point[[], None]("fitness")
"""Each raises ImproperlyConfigured, with one line that says what to do."""
lasting_checks = Point[[], None]("fitness")
"""Those that a running process repeats."""

CHECK_SECONDS = 30
