"""Changing the secrets, and losing them."""

import jwt
import pytest
from django.apps import apps
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError
from django.db import transaction

from chat_engine import fitness, rotation, vault
from reactions.signed import peers
from reactions.signed.models import Peer
from tests.api.test_keys import run
from tests.support.api import ok, refused
from tests.support.databases import other_connection
from tests.support.streams import Stream
from tests.support.waiting import at_once, eventually
from webhooks import headers
from webhooks.models import Endpoint

OLD, NEW = "the old secret is long enough for HS256", "the new secret is long enough for HS256"
HOOK = {"url": "https://in.example", "headers": {"X-Key": "hunter2"}}


@pytest.fixture
def use(settings):
    def use(key, *fallbacks):
        settings.SECRET_KEY, settings.SECRET_KEY_FALLBACKS = key, fallbacks

    use(OLD)
    return use


@pytest.fixture
def message(api, use, receiver, settings):
    """In a signed space, with each kind of secret stored under the old key."""
    settings.CHAT_ENGINE_WEBHOOK_ALLOW_NETWORKS = "127.0.0.0/8"
    ok(api.service.put("/spaces/club", {"signed": True, "name": "The Club"}))
    message = api.message(api.session(space_id="club", visibility="public"))
    for user in ("alice", "bob", "cy"):
        ok(api.user(user).add("👍", message_id=message))
    ok(api.service.put("/spaces/club/peers/twin", {"url": receiver.url, "key": "theirs"}))
    ok(api.service.put("/webhooks/guarded", HOOK))
    ok(api.service.put("/webhooks/plain", {"url": HOOK["url"]}))
    return message


def test_the_vault_knows_every_sealed_column():
    fields = {(model, field.name) for model in apps.get_models() for field in model._meta.fields}
    sealed = {(model, name) for model, name in fields if name.startswith("sealed_")}
    assert sealed == {(column.model, column.name) for column in vault.every_column()}


def test_an_earlier_jwt_secret_verifies_and_is_held_to_the_same_rules(api, settings):
    old, expired, message = api.user("ann"), api.bearer(api.token("ann", -5)), api.message()
    settings.CHAT_ENGINE_JWT_SECRET = NEW
    settings.CHAT_ENGINE_JWT_SECRET_FALLBACKS = f"{OLD}, {api.jwt_secret}"
    ok(old.react(message, "like"))
    assert "expired" in refused(expired.react(message, "like"), 401)
    assert jwt.decode(run("token", "ann"), NEW, ["HS256"])["sub"] == "ann"
    settings.CHAT_ENGINE_JWT_SECRET_FALLBACKS = OLD
    assert "Signature" in refused(old.react(message, "like"), 401)


def test_a_fallback_may_hold_a_comma_and_its_halves_are_no_secrets(api, settings):
    def status(secret):
        api.jwt_secret = secret
        return api.user("ann").get("/emoji").status_code

    settings.CHAT_ENGINE_JWT_SECRET_FALLBACKS = rf"{OLD}\,{NEW}"
    assert [status(secret) for secret in (f"{OLD},{NEW}", OLD, NEW)] == [200, 401, 401]


def test_an_admin_session_that_is_used_during_a_rotation_outlasts_it(use, staff):
    for keys in [(NEW, OLD), (OLD, NEW), (NEW, OLD), (NEW,)]:
        use(*keys)
        assert staff.get("/admin/chat_api/servicekey/").status_code == 200


def test_after_reencrypt_the_fallbacks_can_go(api, use, message, receiver, sql, monkeypatch):
    monkeypatch.setattr(rotation, "BATCH", 2)
    use(NEW, OLD)
    fitness.checks.each()
    ok(api.user("dee").add("👍", message_id=message))
    assert {
        "Signing keys: 3 re-encrypted, 1 already current.",
        "Peers' keys: 1 re-encrypted.",
        "Endpoints' headers: 1 re-encrypted.",
    } <= set(run("reencrypt").splitlines())

    use(NEW)
    fitness.checks.each()
    assert "Signing keys: 0 re-encrypted, 4 already current." in run("reencrypt")
    ok(api.user("alice").add("🎉", message_id=message))
    assert sql("SELECT count(DISTINCT signer) FROM chat_records") == [(4,)]
    assert api.service.read("/webhooks/guarded")["headers"] == ["X-Key"]
    peers.pull(Peer.objects.get().pk)
    assert receiver.requests[0].headers["Authorization"] == "Bearer theirs"


def test_a_secret_that_is_given_during_reencrypt_stays(use, message, sql):
    use(NEW, OLD)
    waiting = "SELECT pid FROM pg_locks WHERE NOT granted"
    with other_connection() as writer:
        given = headers.sealed({"X-Key": "newer"}, "")
        writer.execute("UPDATE chat_webhook_endpoints SET sealed_headers = %s", [given])
        steps = [
            lambda: run("reencrypt"),
            lambda: (eventually(lambda: sql(waiting)), writer.commit()),
        ]
        at_once(lambda step: step(), steps)
    assert headers.opened(Endpoint.objects.get(name="guarded").sealed_headers) == {"X-Key": "newer"}


def test_a_wrong_key_is_refused_and_reencrypt_then_loses_nothing(use, message):
    use(NEW)
    with pytest.raises(ImproperlyConfigured, match="signing keys, peers' keys, endpoints' headers"):
        fitness.checks.each()
    with pytest.raises(CommandError, match=r"opens 5 of them.*--forget-unreadable"):
        run("reencrypt")
    use(OLD)
    fitness.checks.each()
    assert "Signing keys: 0 re-encrypted, 3 already current." in run("reencrypt")


def test_what_a_lost_key_sealed_is_forgotten_and_named(api, use, message, receiver):
    use(NEW)
    ok(api.service.put("/webhooks/recent", HOOK))
    said = run("reencrypt", "--forget-unreadable")
    assert "The endpoint guarded is switched off" in said
    assert "Put the peer twin of the space club again" in said
    assert said.count("Users get new signing keys") == 1
    fitness.checks.each()
    assert "forgotten" not in run("reencrypt", "--forget-unreadable")

    endpoints = {e["name"]: (e["enabled"], e["headers"]) for e in api.service.all("/webhooks")}
    assert endpoints == {"guarded": (False, []), "plain": (True, []), "recent": (True, ["X-Key"])}
    peers.pull(Peer.objects.get().pk)
    assert "Put the peer again" in api.service.all("/spaces/club/peers")[0]["error"]
    assert receiver.requests == []
    ok(api.user("alice").add("🎉", message_id=message))
    assert ok(api.user("alice").toggle("👍", message_id=message))["count"] == 2


def test_keys_that_an_earlier_release_lost_only_warn(api, use, message, sql, caplog):
    use(NEW)
    with transaction.atomic():
        sql("UPDATE django_migrations SET applied = now() + interval '1 minute'")
        with pytest.raises(ImproperlyConfigured, match="headers"):
            fitness.checks.each()
        ok(api.service.delete("/webhooks/guarded"))
        fitness.checks.each()
        assert "does not open the stored signing keys, peers' keys." in caplog.text
        sql("UPDATE django_migrations SET applied = now() - interval '1 hour'")
        with pytest.raises(ImproperlyConfigured, match="signing keys"):
            fitness.checks.each()
        transaction.set_rollback(True)


def test_the_check_passes_over_what_is_not_migrated_yet(use, message, sql):
    use(NEW)
    with transaction.atomic():
        sql("DROP TABLE chat_signing_keys CASCADE; ALTER TABLE chat_peers DROP sealed_key")
        with pytest.raises(ImproperlyConfigured, match=r"the stored endpoints' headers"):
            fitness.checks.each()
        transaction.set_rollback(True)


@pytest.mark.slow
def test_a_rolling_rotation_and_then_a_lost_key(installation, receiver):
    def serve(key, fallbacks="", *options):
        installation.env["CHAT_ENGINE_SECRET_KEY"] = key
        installation.env["CHAT_ENGINE_SECRET_KEY_FALLBACKS"] = fallbacks
        return installation.serve("--workers", "1", *options)

    def sent_with():
        before = len(receiver.requests)
        ok(api.service.post("/webhooks/one/test"))
        return eventually(lambda: receiver.requests[before:])[0].headers["X-Key"]

    running, api = serve(OLD, NEW), installation.api
    ok(api.service.put("/webhooks/one", HOOK | {"url": receiver.url}))
    ticket = ok(api.service.post(f"/sessions/{api.session()}/stream"))["url"]
    swapped = {"CHAT_ENGINE_SECRET_KEY": NEW, "CHAT_ENGINE_SECRET_KEY_FALLBACKS": OLD}
    assert "headers: 1 re-encrypted" in installation.run("reencrypt", **swapped).stdout
    assert sent_with() == "hunter2"
    running.stop()

    running = serve(NEW, OLD)
    with Stream(ticket):
        assert sent_with() == "hunter2"
    running.stop()

    lost = {"CHAT_ENGINE_SECRET_KEY": "another", "CHAT_ENGINE_SECRET_KEY_FALLBACKS": ""}
    failed = installation.run("serve", "--only", "worker", **lost)
    [line] = failed.stderr.splitlines()
    assert failed.returncode == 1
    assert all(text in line for text in ("same key", "_FALLBACKS", "--forget-unreadable"))
    assert "endpoint one" in installation.run("reencrypt", "--forget-unreadable", **lost).stdout

    running = serve("another")
    ok(api.service.put("/webhooks/one", {"enabled": True}))
    ok(api.service.post("/webhooks/one/test"))
    running.wait_for("Events wait for one")
    assert len(receiver.requests) == 2
    ok(api.service.put("/webhooks/one", {"headers": {"X-Key": "again"}}))
    assert sent_with() == "again"
