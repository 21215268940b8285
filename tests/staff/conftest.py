import pytest
from django.test import Client

from chat_engine.staff import people


@pytest.fixture
def colleague(api, django_user_model):
    """Makes a member of staff, and gives their signed-in client."""

    def make(name, role):
        user = django_user_model.objects.create(username=name)
        people.give_role(user, role)
        (client := Client()).force_login(user)
        client.user = user
        return client

    return make
