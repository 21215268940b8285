"""The two promises: what was written against a release, and stored with it, keeps working."""

import copy
import json
import shutil
from importlib import import_module
from pathlib import Path

import pytest

from chat_engine.api.openapi import describe
from chat_engine.released import moved
from tests.releases.compatibility import breaks
from tests.releases.record import SETTINGS
from tests.support.api import ok

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/openapi.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


@each_release
def test_its_functions_and_classes_are_importable_where_they_were(release):
    names = json.loads((release / "names.json").read_text())
    wanted = [(module, name) for module in names for name in names[module].split()]
    assert [pair for pair in wanted if not hasattr(import_module(pair[0]), pair[1])] == []


@each_release
def test_the_api_has_no_breaking_change(release):
    assert list(breaks(json.loads((release / "openapi.json").read_text()), describe())) == []


@pytest.mark.parametrize(
    "change",
    [
        lambda paths, shapes: paths.pop("/reactions"),
        lambda paths, shapes: paths["/stats"]["get"]["parameters"].pop(0),
        lambda paths, shapes: paths["/messages"]["post"]["responses"].pop("201"),
        lambda paths, shapes: shapes["ReactionAnswer"]["properties"].pop("applied"),
        lambda paths, shapes: shapes["ReactionBody"]["required"].append("tags"),
        lambda paths, shapes: shapes["ReactionBody"]["properties"]["reaction_type"]["enum"].pop(),
        lambda paths, shapes: shapes["ReactionBody"]["properties"]["comment"].update(maxLength=9),
        lambda paths, shapes: shapes["MessageReactionEvent"]["properties"]["user_id"].update(
            type="integer"
        ),
    ],
)
def test_a_breaking_change_would_be_found(change):
    changed = copy.deepcopy(describe())
    change(changed["paths"], changed["components"]["schemas"])
    assert list(breaks(describe(), changed))


def within(now, was):
    """`now` without the fields that were added since."""
    if isinstance(was, dict) and isinstance(now, dict):
        return {name: within(now[name], was[name]) for name in was.keys() & now.keys()}
    if isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        return list(map(within, now, was))
    return now


@each_release
@pytest.mark.slow
def test_its_data_migrates_reads_the_same_and_takes_more(release, installation):
    installation.env |= SETTINGS
    installation.output_of("restore", str(release / "database.sql.gz"))
    shutil.copytree(release / "uploads/chat-emoji", installation.folder / "data/uploads/chat-emoji")
    # Without a worker, which would call the addresses in the old data.
    installation.serve("--only", "web")
    api, recorded = installation.api, json.loads((release / "answers.json").read_text())
    for path, was in recorded["answers"].items():
        now = json.loads(api.service.get(path).content.decode().replace(installation.url, ""))
        assert within(now, was) == was, path

    ids = recorded["ids"]
    assert api.nobody.get(ids["picture"]).content.startswith(b"GIF")
    pairs = installation.output_of("export", "--format", "pairs").splitlines()
    assert len(pairs) == recorded.get("pairs", 1)
    assert installation.output_of("rebuild-counts") == "0 counts differed."
    ok(api.user("bob").react(ids["liked"], "like"))
    assert api.events()[-1]["previous_reaction_type"] == "none"
    assert ok(api.user("alice").toggle("👍🏽", message_id=ids["signed_post"]))["count"] == 0
    assert len(api.service.all(f"/spaces/{ids['signed_space']}/records")) == 5


def test_every_moved_name_is_the_very_thing_in_its_new_home():
    for old, new in moved.MODULES.items():
        assert import_module(old) is import_module(new)
    for old, homes in moved.NAMES.items():
        for home, names in homes.items():
            for name in names.split():
                assert getattr(import_module(old), name) is vars(import_module(home))[name]
        assert not hasattr(import_module(old), "misspelt")
