from uuid import UUID

import pytest
from django.core import checks
from django.db import connection, transaction

from chat_engine import errors
from reactions import api as reactions
from tests.support.api import new_id, ok


@pytest.fixture
def heard():
    said = []

    def hear(sender, signal, **change):
        said.append(change)
        raise RuntimeError("A receiver's own fault")

    reactions.reaction_changed.connect(hear)
    yield said
    reactions.reaction_changed.disconnect(hear)


def test_it_registers_reacts_and_counts_in_the_callers_transaction(api, heard):
    session, message = new_id(), new_id()
    for commits in (False, True):
        with transaction.atomic():
            assert reactions.register_session(session, members=iter(["alice"]))
            assert reactions.register_message(message, session_id=session, role="assistant")
            assert reactions.react(message, user_id="alice", reaction_type="like").changed
            assert heard == []
            transaction.set_rollback(not commits)
    change = {"user_id": "alice", "reaction_type": "like", "previous_reaction_type": None}
    assert heard == [{"message_id": UUID(message), **change}]

    ok(api.user("alice").add("🎉", message_id=message))
    expected = reactions.Counts(likes=1, dislikes=0, my_reaction="like", emoji={"🎉": 1})
    assert reactions.get_counts([message], user_id="alice") == {UUID(message): expected}
    assert reactions.get_counts([message], user_id="outsider") == {}
    reactions.erase_user("alice")
    assert reactions.get_counts([message])[UUID(message)].likes == 0
    reactions.delete_message(message)
    reactions.delete_session(session)
    assert [event["event"] for event in api.events()][1:] == ["message.deleted", "session.deleted"]


def test_the_signal_follows_changes_over_http_and_its_failure_stays_its_own(alice, message, heard):
    for _ in range(2):
        ok(alice.react(message, "like"))
    assert len(heard) == 1


def test_a_refusal_leaves_the_transaction_usable(session, message):
    with transaction.atomic():
        for refused, error in [
            (
                lambda: reactions.react(message, user_id="outsider", reaction_type="like"),
                errors.MessageNotFound,
            ),
            (
                lambda: reactions.react("", user_id="alice", reaction_type="like"),
                errors.InvalidRequest,
            ),
            (lambda: reactions.register_session(session, members="alice"), errors.InvalidRequest),
            (
                lambda: reactions.register_message(message, session_id=session, role="user"),
                errors.Conflict,
            ),
        ]:
            with pytest.raises(error):
                refused()
        assert reactions.react(message, user_id="alice", reaction_type="like").changed


def test_checks_explain_a_wrong_set_up(settings, monkeypatch):
    def ids():
        return {
            found.id
            for found in checks.run_checks(include_deployment_checks=True)
            if "chat_engine" in found.id
        }

    assert ids() == set()
    settings.CHAT_ENGINE_JWT_SECRET = "short"
    settings.INSTALLED_APPS = [app for app in settings.INSTALLED_APPS if app != "reactions.widget"]
    monkeypatch.setitem(connection.settings_dict["OPTIONS"], "isolation_level", 4)
    assert ids() == {"chat_engine.E001", "chat_engine.E003", "chat_engine.W001"}
