from chat_engine import vault
from chat_engine.ids import shown
from reactions.signed.models import Peer, SigningKey


def _anew(key: SigningKey) -> str:
    return "Users get new signing keys. Their earlier reactions can be removed only locally."


def _again(peer: Peer) -> str:
    return f"Put the peer {peer.name} of the space {shown(peer.space.pk)} again, with its key."


@vault.columns.add
def columns() -> list[vault.Column]:
    return [
        vault.Column(SigningKey, "sealed_secret", "signing keys", _anew, was_dispensable=True),
        vault.Column(Peer, "sealed_key", "peers' keys", _again, was_dispensable=True),
    ]
