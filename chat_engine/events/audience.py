"""For an event that is worth making only if somebody asked for it."""

from uuid import UUID

from chat_engine.parts import Point

listeners = Point[[str], list[tuple[UUID | None, int]]]("hooks")
"""The space and the id of each endpoint that wants events of this name."""
tell_latecomers = Point[[int], None]("hooks")
"""Sends the event with this id to those that have only since come to want it."""
