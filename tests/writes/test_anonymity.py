import gzip
import hashlib

import pytest

from tests.support.api import ok, refused

HITS = "SELECT replace(subject::text, '-', ''), extract(second FROM expires_at) FROM chat_rate_hits"


def test_rate_rows_do_not_say_who_reacted_anonymously(api, alice, sql, settings):
    session = api.session(visibility="public", anonymous=True)
    ok(alice.add("👍", session_id=session))
    [(subject, second)] = sql(HITS)
    assert subject != hashlib.sha256(b"alice").hexdigest()[:32]
    assert second < 1

    # Her named reactions have another subject, or their times would give this one away.
    ok(alice.add("👍", message_id=api.message()))
    settings.SECRET_KEY = "another"
    ok(alice.add("🎉", session_id=session))
    assert len({subject for subject, _ in sql(HITS)}) == 3


def test_named_and_anonymous_emoji_share_one_limit_and_are_erased(api, alice, sql, settings):
    settings.CHAT_ENGINE_EMOJI_RATE = "3/hour"
    named, anonymous = (api.session(visibility="public", anonymous=flag) for flag in (False, True))
    for emoji, session in [("👍", named), ("👍", anonymous), ("🎉", anonymous)]:
        ok(alice.add(emoji, session_id=session))
    for session in (named, anonymous):
        refused(alice.add("🔥", session_id=session), 429)
    ok(api.service.delete("/users/alice"))
    assert sql(HITS) == []


@pytest.mark.slow
def test_a_backup_holds_no_rate_rows(installation):
    with installation.postgres.shared():
        installation.output_of("migrate")
        with installation.connect() as db:
            db.execute("SELECT chat_spend_rate('alice', 'tell-tale', 1, '1 hour')")
        installation.output_of("backup", "backup.gz")
    dump = gzip.decompress((installation.folder / "backup.gz").read_bytes())
    assert b"chat_rate_hits" in dump
    assert b"tell-tale" not in dump
