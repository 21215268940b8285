"""The kinds of endpoint. Each file here is one, and is imported only when it is used."""

import pkgutil

from webhooks.delivery.destination import Destination

KINDS = [module.name for module in pkgutil.iter_modules(__path__)]
of = Destination.of
