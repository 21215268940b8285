"""Each commit names the one before it, so a repository's next one shows that we missed some.

A relay that has dropped frames does not say so. The chain runs through all apps' commits.
"""

from contextlib import suppress
from typing import NamedTuple

import libipld

from chat_engine.db import queries
from chat_engine.db.writes import write
from reactions.atproto import identity, index, revisions
from reactions.atproto.models import Account

KNOWN = "SELECT did, rev, heard_rev FROM chat_atproto_accounts WHERE did = ANY (%s) AND active"
HEARD = """
    UPDATE chat_atproto_accounts SET heard_rev = heard.rev
    FROM unnest(%s::text[], %s::text[]) AS heard (did, rev)
    WHERE chat_atproto_accounts.did = heard.did
"""


class Link(NamedTuple):
    did: str
    since: str
    rev: str


class Chains:
    """Gathers links, so that the database is asked about many at once."""

    def __init__(self) -> None:
        self._links: list[Link] = []

    def hear(self, data: bytes) -> None:
        with suppress(AttributeError, LookupError, RecursionError, TypeError, ValueError):
            _, body = libipld.decode_dag_cbor_multi(data)
            did, rev, since = body["repo"], body["rev"], body.get("since") or ""
            if identity.DID.fullmatch(did) and revisions.FORM.fullmatch(rev):
                self._links.append(Link(did, str(since), rev))

    def check(self) -> None:
        """Before a commit is taken in or the cursor stored, since either would hide a gap."""
        links, self._links = self._links, []
        rows = queries.rows(KNOWN, [[link.did for link in links]]) if links else []
        reached = {did: max(map(revisions.believed, revs)) for did, *revs in rows}
        latest, broken = revisions.latest(), set()
        for did, since, rev in links:
            if did in reached and reached[did] < rev <= latest:
                if since > reached[did]:
                    broken.add(did)
                reached[did] = rev
        if reached:
            _store(reached, broken)


@write
def _store(reached: dict[str, str], broken: set[str]) -> None:
    queries.execute(HEARD, [[*reached], [*reached.values()]])
    # Not by `did` alone, which would bring back an account that has been erased meanwhile.
    for account in Account.objects.filter(pk__in=broken):
        index.ask_to_read(account.did)
