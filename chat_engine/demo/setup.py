"""What `serve --demo` adds: a login, a message to like, and a receiver that prints webhooks."""

import secrets
from functools import partial

from django.contrib.auth.models import User

from chat_engine.api import payloads
from chat_engine.api.tokens import issue_token
from chat_engine.conversations.services import messages, sessions
from chat_engine.db.writes import bulk_write, write
from chat_engine.demo import chats, inbox, samples
from chat_engine.demo.chats import USER
from chat_engine.ids import Key, shown
from chat_engine.server import environment, processes
from chat_engine.server.supervisor import Target
from webhooks.models import Endpoint
from webhooks.services import put_endpoint

SESSION = Key("chat-terminal")
ADMIN = "demo-admin"
ENDPOINT = "serve-demo"

WELCOME = """
Ready on {url}

  Demo      {url}/demo
  API docs  {url}/docs
  Admin     {url}/admin/  (login: {admin}  password: {password})

Like a message, and its webhook will appear here:

curl {url}/messages/{message}/reaction -H 'Authorization: Bearer {token}' \
-H 'Content-Type: application/json' -d '{{"reaction_type": "like"}}'
"""


def set_up(url: str) -> tuple[str, Target]:
    """Returns the text to print, and the receiver to run."""
    samples.add()
    chats.add()
    inbox.clear()
    welcome = WELCOME.format(
        url=url,
        admin=ADMIN,
        password=_admin_password(),
        message=_message_to_like(),
        token=issue_token(USER, seconds=86400),
    )
    port = processes.Listener.claim("127.0.0.1", 0).port
    endpoint, _ = put_endpoint(
        ENDPOINT,
        url=f"http://127.0.0.1:{port}/",
        events=[name for name in payloads.NAMES if name != "message.edited"],
        enabled=True,
    )
    return welcome, partial(inbox.receive, port, endpoint.secret)


@bulk_write
def lock_up() -> None:
    """Without --demo, an earlier demo's login, endpoint and made-up votes must not live on."""
    samples.remove()
    inbox.clear()
    User.objects.filter(username=ADMIN).update(is_active=False)
    Endpoint.objects.filter(name=ENDPOINT).delete()


@write
def _admin_password() -> str:
    password = environment.secret("CHAT_ENGINE_DEMO_PASSWORD")[:20]
    admin, _ = User.objects.get_or_create(username=ADMIN, defaults={"is_active": False})
    if not admin.is_active:
        admin.is_active = admin.is_staff = admin.is_superuser = True
        admin.set_password(password)
        admin.save()
    return password


def _message_to_like() -> str:
    """One without a reaction yet, since liking again would send nothing."""
    session, _ = sessions.put_session(SESSION, members=[USER], title="Sample: the curl line")
    if fresh := session.messages.filter(reactions=None, hidden=False).first():
        return shown(fresh.pk)
    draft = {"session_id": SESSION, "role": "assistant", "content": "Do you like this answer?"}
    message_id = f"msg-{secrets.token_hex(4)}"
    messages.put_messages([{"message_id": Key(message_id), **draft}])
    return message_id
