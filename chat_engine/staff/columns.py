"""Columns for the admin's lists and pages, which say in words what Django would show raw."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.contrib import admin

from chat_engine.db import given_ids
from chat_engine.staff import display

Column = Callable[[Any], Any]


def id_column(name: str, label: str) -> Column:
    """An id, or the one that a key stands for."""

    def show(row: Any) -> str:
        value = getattr(row, name)
        return display.short_id(
            given_ids.look_up([value])[value] if isinstance(value, UUID) else value
        )

    return _column(show, name, label)


def flag_column(name: str, label: str, yes: str, no: str) -> Column:
    """A red cross for "not hidden" reads as a fault."""
    return admin.display(
        _column(lambda row: yes if getattr(row, name) else no, name, label), ordering=name
    )


def metadata_column() -> Column:
    return _column(
        lambda row: display.metadata_table(row.metadata, row.private_metadata) or "-",
        "metadata",
        "Metadata",
    )


def _column(show: Column, name: str, label: str) -> Column:
    show.__name__ = f"shown_{name}"
    return admin.display(show, description=label)
