"""A host with chat models of its own. SET_UP names the features that it has besides."""

from shop.celery import app

__all__ = ["app"]
