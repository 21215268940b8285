import shutil

from tests.support.api import ok
from tests.support.packaging import ROOT
from tests.support.waiting import eventually


def test_a_kind_is_one_file(installation, receiver, tmp_path):
    for package in ("chat_engine", "reactions", "webhooks"):
        shutil.copytree(ROOT / package, tmp_path / "fork" / package)
    shutil.copy(ROOT / "docs/examples/ntfy.py", tmp_path / "fork/webhooks/destinations")
    installation.env["PYTHONPATH"] = str(tmp_path / "fork")
    installation.serve()
    api = installation.api
    ok(api.service.put("/webhooks/phone", {"kind": "ntfy", "url": receiver.url}))
    ok(api.user("ann").react(api.message(), "dislike", comment="Wrong"))
    assert eventually(lambda: receiver.requests)[0].json == {
        "topic": "feedback",
        "message": "Wrong",
    }
