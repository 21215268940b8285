"""Where release 1.0.0 had these."""

from chat_engine.vault import decrypt, encrypt

__all__ = ["decrypt", "encrypt"]
