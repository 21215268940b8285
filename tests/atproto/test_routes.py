import time

import jwt
import pytest

from tests.atproto.community import Community
from tests.support.api import new_id, ok, refused


@pytest.fixture
def sign_in(api, network, settings):
    settings.CHAT_ENGINE_ATPROTO_PLC_URL = network.url
    settings.CHAT_ENGINE_WEBHOOK_ALLOW_NETWORKS = "127.0.0.1"
    settings.CHAT_ENGINE_ATPROTO_SERVICE_DID = "did:web:chat.example"
    Community(api)

    def sign_in(repo, key=None, **changes):
        claims = {"iss": repo.did, "exp": int(time.time()) + 60, "jti": "once"}
        claims |= api.nobody.read("/atproto/token") | changes
        token = jwt.encode({k: v for k, v in claims.items() if v}, key or repo.key, "ES256K")
        return api.bearer(token).post("/atproto/token")

    return sign_in


def test_a_service_token_lets_its_user_in_once(api, network, sign_in):
    ann = network.account()
    message = api.message(api.session(members=[ann.did]))
    ok(api.bearer(ok(sign_in(ann))["token"]).react(message, "like"))
    assert "used already" in refused(sign_in(ann), 401)


def test_a_token_is_checked(network, sign_in):
    ann = network.account()
    for changes, cause in [
        ({"aud": "did:web:other.example"}, "Audience"),
        ({"aud": "did:web:chat.example.org#chat"}, "Audience"),
        ({"aud": "did:web:other.example#did:web:chat.example"}, "Audience"),
        ({"aud": 1}, "Audience"),
        ({"aud": None}, "aud"),
        ({"lxm": "app.bsky.feed.getTimeline"}, "lxm"),
        ({"lxm": None}, "lxm"),
        ({"jti": None}, "jti"),
        ({"exp": 1}, "expired"),
        ({"exp": 2**40}, "over an hour"),
        ({"iss": f"did:plc:{'b' * 24}"}, "cannot be resolved"),
        ({"key": network.account().key}, "Signature"),
    ]:
        assert cause in refused(sign_in(ann, **changes), 401)


def test_the_audience_may_name_a_service(network, sign_in, settings):
    ok(sign_in(network.account(), aud="did:web:chat.example#chat"))
    ok(sign_in(network.account(), aud=["did:web:other.example", "did:web:chat.example"]))
    settings.CHAT_ENGINE_ATPROTO_SERVICE_DID = "did:web:chat.example#chat"
    ok(sign_in(network.account()))
    for aud in ("did:web:chat.example#staging", "did:web:chat.example"):
        assert "Audience" in refused(sign_in(network.account(), aud=aud), 401)


def test_an_unchecked_host_name_is_no_audience(api, sign_in, settings):
    settings.CHAT_ENGINE_ATPROTO_SERVICE_DID = ""
    assert "SERVICE_DID" in refused(api.nobody.get("/atproto/token"), 409)
    settings.ALLOWED_HOSTS = ["testserver"]
    assert api.nobody.read("/atproto/token")["aud"] == "did:web:testserver"


def test_a_space_and_a_community_are_bound_one_to_one(api):
    community = Community(api)
    path = f"/spaces/{community.space}/atproto"
    assert community.bind() == api.service.read(path)
    assert community.bind()["register_posts"] is True
    refused(api.service.put(path, {"community_id": "other"}), 409)
    refused(api.service.put(f"/spaces/{api.space()}/atproto", {"community_id": community.id}), 409)
    refused(api.service.put(f"/spaces/{new_id()}/atproto", {"community_id": "other"}), 404)
    ok(api.service.delete(path))
    refused(api.service.get(path), 404)


def test_the_dashboard_shows_lag_and_refusals(staff, sql, settings, network):
    assert b"AT Protocol" not in staff.get("/admin/").content
    settings.CHAT_ENGINE_ATPROTO_FIREHOSE_URL = network.env["CHAT_ENGINE_ATPROTO_FIREHOSE_URL"]
    sql("INSERT INTO chat_atproto_refusals VALUES ('rate', 7)")
    sql("INSERT INTO chat_atproto_stream (id, error, caught_up_to) VALUES (true, '', now())")
    page = staff.get("/admin/").content.decode()
    assert "Lag: " in page
    assert "<td>Over the rate limit</td><td>7</td>" in page
