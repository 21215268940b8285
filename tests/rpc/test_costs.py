"""What a call asks of the database, and what imports what."""

import grimp
import pytest

from reactions.rpc.reactions_pb2 import ListReactionsRequest
from reactions.rpc.urls import SERVICE
from tests.conftest import api  # noqa: F401
from tests.support.api import ok


@pytest.mark.parametrize(("emoji", "queries"), [("", 3), ("👍🎉", 4)])
def test_a_list_reads_the_setting_only_for_a_page(
    alice, message, django_assert_num_queries, emoji, queries
):
    for each in emoji:
        ok(alice.add(each, message_id=message))
    asked = ListReactionsRequest(target_comment_id=message).SerializeToString()
    with django_assert_num_queries(queries):
        answer = alice.post(
            f"/{SERVICE}/ListReactions", data=asked, headers={"Content-Type": "application/proto"}
        )
    assert answer.status_code == 200


def test_the_protocols_do_not_import_their_routes():
    graph = grimp.build_graph("reactions", cache_dir=None)
    assert not graph.chain_exists("reactions.rpc.web", "reactions.rpc.urls")
