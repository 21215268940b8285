"""The code that reads strangers' bytes."""

import random
import time
from contextlib import suppress

import libipld
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reactions.atproto import identity, records
from reactions.atproto.frames import Frame
from reactions.atproto.refusals import Refused
from reactions.atproto.repository import Repository
from tests.atproto.repos import REACTIONS, Repo, frame, now

RECORD = {"postUri": "at://a/b/c", "emoji": {"type": "unicode", "value": "U+1F44D"}}
RECORD |= {"communityId": "c", "createdAt": "2026-01-01T00:00:00Z"}
PATHS = st.text("abc/", min_size=1, max_size=4)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-9, 9) | st.text(max_size=9) | st.binary(max_size=40),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["type", "value", "ref"]), inner)
    ),
    max_leaves=4,
)


@given(st.sets(PATHS), PATHS, PATHS)
def test_a_range_holds_exactly_its_records(paths, low, high):
    repo = Repo()
    repo.commit(dict.fromkeys(paths, RECORD))
    assert [*Repository(repo.car()).between(low, high)] == sorted(
        p for p in paths if low <= p <= high
    )


@settings(max_examples=300)
@given(st.sampled_from([*records.READERS]), st.sampled_from([*RECORD, "blob", "reason"]), VALUES)
def test_any_record_is_read_or_refused(collection, field, value):
    repo, path = Repo(), f"{collection}/1"
    repository = Repository(repo.commit({path: RECORD | {field: value}})["blocks"])
    read = records.read(repository, path, repository.find(path))
    assert isinstance(read, Refused) or read.details["post"] == RECORD["postUri"]


def test_a_damaged_frame_is_refused_or_says_the_same():
    repo, dice = Repo(), random.Random(1)
    changes = {f"{REACTIONS}/{number}": RECORD for number in range(5)}
    whole = frame("#commit", seq=1, time=now(), **repo.commit(changes))
    key = repo.document("")["verificationMethod"][0]["publicKeyMultibase"]
    outcomes = set()
    for _ in range(5000):
        at, data = dice.randrange(len(whole)), bytearray(whole)
        data[at : at + dice.choice([0, 1, 1, 1, 9])] = dice.choice(
            [dice.randbytes(1), dice.randbytes(1), b"\x9b" + b"\xff" * 8, b"\x81" * 5000, b""]
        )
        found = None
        with suppress(Refused):
            repository = Repository(Frame.of(bytes(data)).body.get("blocks"))
            if identity.has_signed(key, repository):
                found = [repository.block(repository.find(path)) for path in changes]
        assert found in (None, [RECORD] * 5)
        outcomes.add(bool(found))
    assert outcomes == {True, False}


def test_the_present_is_not_the_future_once_our_clock_has_stepped_back(monkeypatch):
    repo, earlier = Repo(), time.time() - 3600
    monkeypatch.setattr(time, "time", lambda: earlier)
    assert Repository(repo.commit({})["blocks"]).rev == repo.rev
    with pytest.raises(Refused, match="future"):
        Repository(repo.commit({}, seconds_ahead=3600)["blocks"])


def test_a_key_of_the_legacy_type_is_read(network, settings):
    settings.CHAT_ENGINE_ATPROTO_PLC_URL = network.url
    settings.CHAT_ENGINE_WEBHOOK_ALLOW_NETWORKS = "127.0.0.1"
    repo = network.account()
    document = repo.document("")
    [method] = document["verificationMethod"]
    point = libipld.decode_multibase(method["publicKeyMultibase"])[1][2:]
    method.update(id="#atproto", type="EcdsaSecp256k1VerificationKey2019")
    method["publicKeyMultibase"] = libipld.encode_multibase("z", point)
    repo.document = lambda server: document
    assert identity.has_signed(identity.resolve(repo.did).key, Repository(repo.car()))

    settings.CHAT_ENGINE_WEBHOOK_ALLOW_NETWORKS = ""
    with pytest.raises(Refused, match="not a public address"):
        identity.resolve(f"did:web:localhost%3A{network.web.server_port}")
