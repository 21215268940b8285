"""A session's members follow the rows that name them."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction

from chat_engine.conversations import serializers
from chat_engine.errors import InvalidRequest, Unavailable
from tests.mirror.host import (
    WAYS,
    Card,
    Chat,
    Club,
    Guest,
    Note,
    Party,
    Person,
    Room,
    Seat,
)
from tests.support.databases import other_connection
from tests.support.waiting import eventually

Through = Chat.people.through


@pytest.fixture
def room(api):
    return Room.objects.create()


@pytest.fixture
def seated(engine):
    def seated(room, *people):
        """The ways in which the room has just these members."""
        return {way for way in WAYS if engine.has_members(f"{way}-{room.pk}", *people)}

    return seated


def test_rows_of_djangos_own_through_model_are_followed(engine, ada, ben, chat):
    seat, second = Through.objects.create(chat=chat, person=ben), Chat.objects.create()
    assert engine.has_members(chat, ada, ben)
    seat.chat = second
    seat.save()
    assert engine.has_members(chat, ada)
    assert engine.has_members(second, ben)
    seat.delete()
    assert engine.has_members(second)
    Through.objects.filter(person=ada).delete()
    assert engine.has_members(chat)
    assert not hasattr(Through.objects, "delete")


def test_a_many_to_many_field_is_followed_from_both_sides(engine, seated, ada, ben, chat, room):
    ben.chat_set.add(chat)
    ben.room_set.add(room)
    chat.people.remove(ada)
    assert engine.has_members(chat, ben)
    assert seated(room, ben) == WAYS.keys()
    ben.chat_set.clear()
    room.people.set([ada])
    assert engine.has_members(chat)
    assert seated(room, ada) == WAYS.keys()


def test_rows_of_a_membership_model_are_followed(seated, ada, ben, room):
    seat, second = Seat.objects.create(room=room, person=ada), Room.objects.create()
    assert seated(room, ada) == WAYS.keys()
    seat.room, seat.person = second, ben
    seat.save()
    assert seated(room) == seated(second, ben) == WAYS.keys()
    seat.room = room
    seat.delete()
    assert seated(second) == WAYS.keys()
    Seat.objects.create(room=room, person=ada)
    Seat.objects.all().delete()
    assert seated(room) == WAYS.keys()


def test_a_membership_with_two_users_admits_nobody(engine, ada, ben):
    club = Club.objects.create()
    Card.objects.create(club=club, holder=ada, sponsor=ben)
    club.save()
    assert engine.has_members(club)


def test_a_deleted_session_is_not_brought_back_by_its_memberships(api, engine, ada, ben, room):
    room.people.add(ada, ben)
    Room.objects.all().delete()
    assert {engine.session(f"{way}-{room.pk}")["status"] for way in WAYS} == {404}
    assert len(api.events("session.deleted")) == len(WAYS)


def test_a_deleted_user_is_erased_and_leaves(api, engine, seated, ada, ben, chat, room):
    room.people.add(ada, ben)
    ada.delete()
    assert engine.has_members(chat)
    assert seated(room, ben) == WAYS.keys()
    assert len(api.events("user.erased")) == 1


def test_an_owner_whom_a_deletion_sets_to_null_leaves(engine):
    Note.objects.create(slug="n", owner=Guest.objects.create())
    Guest.objects.all().delete()
    assert engine.has_members("n")


def test_a_cascade_through_djangos_own_through_model_is_followed(engine):
    party, first, second = Party.objects.create(), Guest.objects.create(), Guest.objects.create()
    first.parties.add(party)
    party.guests.add(second)
    assert engine.has_members(party, first, second)
    first.delete()
    assert engine.has_members(party, second)


def test_a_busy_engine_undoes_a_change_of_members(ada, chat, locked):
    with pytest.raises(Unavailable):
        chat.people.remove(ada)
    assert chat.people.exists()


def test_one_member_too_many_is_refused_and_the_others_stay(engine, ada, chat, sql):
    crowd = "SELECT gen_random_uuid() FROM generate_series(1, %s)"
    added = sql(f"INSERT INTO mirror_person {crowd} RETURNING id", serializers.MAX_MEMBERS)
    with pytest.raises(InvalidRequest):
        chat.people.add(*(pk for (pk,) in added))
    assert chat.people.count() == 1
    assert engine.has_members(chat, ada)


def test_members_on_another_alias_follow_its_commit(engine, other, ada, chat):
    with transaction.atomic(using=other):
        Through.objects.using(other).delete()
        assert engine.has_members(chat, ada)
    assert engine.has_members(chat)


def test_an_addition_beside_a_removal_does_not_undo_it(engine, ada, chat):
    newcomer = Person.objects.create()

    def add():
        try:
            chat.people.add(newcomer)
        finally:
            connection.close()

    with ThreadPoolExecutor() as pool, other_connection() as watcher:
        with transaction.atomic():
            chat.people.remove(ada)
            adding = pool.submit(add)
            eventually(lambda: watcher.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount)
        adding.result()
    assert engine.has_members(chat, newcomer)
