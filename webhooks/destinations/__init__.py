"""The kinds of endpoint. Each file here is one, and is imported only when it is used."""

import pkgutil
from importlib import import_module

from webhooks.delivery.destination import Destination

KINDS = [module.name for module in pkgutil.iter_modules(__path__)]


def of(kind: str) -> type[Destination]:
    found: type[Destination] = import_module(f"{__name__}.{kind}").Kind
    return found
