"""Released names. They are defined in chat_engine.db."""

from chat_engine.db.locks import user as lock_user
from chat_engine.db.rates import exceeded, refund, spend

__all__ = ["exceeded", "lock_user", "refund", "spend"]
