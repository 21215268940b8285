"""What of an endpoint depends on the secret key: its headers, and the salt of its scores' ids."""

import hashlib

from django.conf import settings
from django.db.models import Exists, OuterRef, QuerySet
from django.utils.encoding import force_bytes

from chat_engine import vault
from chat_engine.db.writes import single_write
from webhooks.models import Endpoint, SentScore

WRONG_KEY = (
    "A worker's secret key does not decrypt this endpoint's secrets. "
    "Give it the right key or, if that is lost, give the endpoint its headers again."
)


def opens(*sealed: str | None) -> bool:
    return all(vault.decrypt(each) is not None for each in sealed if each)


def salt_of(endpoint: Endpoint) -> bytes:
    if endpoint.sealed_salt is None:
        _keep_salt(stored := Endpoint.objects.filter(pk=endpoint.pk))
        endpoint.sealed_salt = stored.values_list("sealed_salt", flat=True).first()
    # It is missing only if the endpoint has just been deleted, and then nothing is sent.
    return vault.decrypt(endpoint.sealed_salt or "") or _salt()


def keep_salts() -> None:
    """For the scores that release 1.1.0 sent, while the secret key is still the one that it had."""
    _keep_salt(Endpoint.objects.filter(Exists(SentScore.objects.filter(endpoint=OuterRef("pk")))))


@single_write
def _keep_salt(endpoints: QuerySet[Endpoint]) -> None:
    endpoints.filter(sealed_salt=None).update(sealed_salt=vault.encrypt(_salt()))


def _salt() -> bytes:
    """What Django's `salted_hmac` derives, with which release 1.1.0 makes the same ids."""
    return hashlib.sha256(b"chat_engine.scores" + force_bytes(settings.SECRET_KEY)).digest()
