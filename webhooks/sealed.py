from chat_engine import vault
from webhooks.models import Endpoint


def _again(endpoint: Endpoint) -> str:
    return f"The endpoint {endpoint} is switched off. Give it its headers again, and enable it."


def _anew(endpoint: Endpoint) -> str:
    return f"The scores of {endpoint} get new ids."


@vault.columns.add
def columns() -> list[vault.Column]:
    return [
        vault.Column(Endpoint, "sealed_headers", "endpoints' headers", _again, {"enabled": False}),
        vault.Column(Endpoint, "sealed_salt", "tracing tools' salts", _anew, {"sealed_salt": None}),
    ]
