"""Themes by the default model, which this downloads from Hugging Face, or by THEMES_MODEL."""

import csv
import json
import math
import os
from collections import Counter
from pathlib import Path

import pytest
from django.core.management import call_command

from reactions.themes.sorting import Sorter
from tests.outside.topics import COMPLAINTS, TOPICS, labelled


def entropy(labels):
    return -sum(n / len(labels) * math.log(n / len(labels)) for n in Counter(labels).values())


def nmi(a, b):
    return 2 - 2 * entropy(list(zip(a, b, strict=True))) / (entropy(a) + entropy(b))


@pytest.fixture
def sort(api, settings, tmp_path):
    settings.CHAT_ENGINE_THEMES_MODEL = model = os.environ.get("THEMES_MODEL", "default")
    sorter = Sorter(model)

    def sort(texts):
        """Each text's theme, and the themes."""
        vote = {"message_id": "m", "reaction_type": "dislike"}
        rows = (vote | {"user_id": text[:200], "comment": text} for text in texts)
        (tmp_path / "votes").write_text("\n".join(map(json.dumps, rows)))
        call_command("import", tmp_path / "votes", verbosity=0)
        sorter.catch_up()
        found = api.service.read("/themes")
        assert found["pending"] == 0
        themes = {
            vote["comment"]: each["theme_id"]
            for each in found["results"]
            for vote in api.service.all(f"/feedback?limit=1000&theme={each['theme_id']}")
        }
        return [themes.get(text) for text in texts], found["results"]

    yield sort
    sorter.helper.stop()


def topic_sets():
    """BANKING77 names the test.csv of Casanueva et al., 2020, to be tried too."""
    yield pytest.param(labelled(TOPICS), id="a dozen topics")
    if path := os.environ.get("BANKING77"):
        with Path(path).open() as file:
            yield pytest.param(dict(list(csv.reader(file))[1:]), id="banking77")


@pytest.mark.parametrize("topics", list(topic_sets()))
def test_themes_are_the_topics(sort, topics):
    placed, themes = sort(list(topics))
    score = nmi(placed, list(topics.values()))
    print(f"NMI {score:.3f}, {len(themes)} themes, {placed.count(None)} of {len(placed)} unsorted")
    assert score >= 0.75
    assert len(themes) <= 3 * len(set(topics.values()))


def test_one_complaint_in_many_words_is_the_first_theme_and_later_ones_find_their_place(sort):
    texts = labelled(COMPLAINTS)
    early = [text for text, topic in texts.items() if topic != "rude"]
    placed, themes = sort(early)
    assert placed[:24].count(first := themes[0]["theme_id"]) >= 22

    rude = [text for text in texts if text not in early]
    (joined, *new), _ = sort(["Half of the reply is missing", *rude])
    assert joined == first
    assert Counter(new).most_common(1)[0][1] >= 5
    assert Counter(new).most_common(1)[0][0] not in (None, *placed)
