import re
import subprocess
import sys
from itertools import count, cycle, islice

import pytest
from django.contrib.auth.models import Permission
from django.utils import timezone

from chat_engine import retention
from reactions.insights import themed
from reactions.themes import sorting, store
from reactions.themes.kinds import KINDS
from tests.insights.test_exports import records
from tests.support import tiny_model
from tests.support.api import bad_fields, ok, refused
from tests.support.databases import every_row
from tests.support.waiting import eventually

PAGE, DASHBOARD = "/admin/chat_themes/theme/", "/admin/chat_insights/dashboard/"
users = (f"user {number}" for number in count())


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return tiny_model.build(tmp_path_factory.mktemp("model"))


@pytest.fixture(scope="module")
def sorter(model):
    yield (sorter := sorting.Sorter(model))
    sorter.helper.stop()


@pytest.fixture
def sort(sorter, model, settings):
    settings.CHAT_ENGINE_THEMES_MODEL = model
    return sorter.catch_up


def say(api, topic, many, vote="dislike", **message):
    answer = api.message(**message)
    for word in islice(cycle(tiny_model.TOPICS.get(topic, topic).split()), many):
        ok(api.user(next(users)).react(answer, vote, comment=f"It is {word}"))
    return answer


def ask(api, topic, vote):
    for word in tiny_model.TOPICS[topic].split():
        session = api.session(visibility="public")
        question = api.message(session, role="user", content=f"About {word}?", author_id=word)
        ok(api.user("voter").react(answer := api.message(session), vote))
    return question, answer, word


def themes(api, query=""):
    """By their topic."""
    found = api.service.read(f"/themes?{query}")["results"]
    topics = {word: topic for topic, words in tiny_model.TOPICS.items() for word in words.split()}
    return {topics[re.findall(r"\w+", each["examples"][0])[-1]]: each for each in found}


def test_comments_fall_into_themes_that_filter_everything(api, staff, sort):
    say(api, "cut", 12, metadata={"model": "big"})
    say(api, "slow", 6, "like")
    say(api, " ".join(tiny_model.ODD[:2]), 2)
    assert api.service.read("/themes") == {"results": [], "unsorted": 0, "pending": 20}
    sort()

    assert api.service.read("/themes").items() >= {"unsorted": 2, "pending": 0}.items()
    found = themes(api)
    assert [(topic, t["likes"], t["dislikes"], t["voters"]) for topic, t in found.items()] == [
        ("cut", 0, 12, 12),
        ("slow", 6, 0, 6),
    ]
    cut = found["cut"]
    assert (cut["label"], len(set(cut["examples"])), cut["last_week"]) == (
        cut["examples"][0],
        3,
        12,
    )
    assert list(themes(api, "metadata.model=big")) == ["cut"]
    only = f"theme={cut['theme_id']}"
    assert (
        len(api.service.all(f"/feedback?{only}")) == len(records(api, f"format=jsonl&{only}")) == 12
    )
    assert (
        api.service.read(f"/stats?{only}")["totals"].items() >= {"likes": 0, "voters": 12}.items()
    )
    assert api.service.all("/feedback?theme=0") == []
    assert staff.get(f"/admin/chat_insights/review/?{only}").text.count('class="card item"') == 12
    assert re.search(f"Top complaint.*?{only}.*?>{cut['label']}<", staff.get(DASHBOARD).text, re.S)


def test_themes_keep_their_ids_and_names_as_texts_come(api, staff, sort, monkeypatch):
    say(api, "cut", 30), say(api, "slow", 30)
    sort()
    first = {topic: theme["theme_id"] for topic, theme in themes(api).items()}
    staff.post(f"{PAGE}{first['cut']}/", {"name": "<Cut off>"})
    # Too few for a regrouping.
    say(api, "cut", 1), say(api, "rude", 4)
    sort()
    second = {topic: theme["theme_id"] for topic, theme in themes(api).items()}
    assert second.items() > first.items()

    monkeypatch.setattr(sorting, "SAMPLE", 50)
    say(api, "rude", 40), say(api, "slow", 10)
    sort()
    assert {topic: (t["theme_id"], t["dislikes"]) for topic, t in themes(api).items()} == {
        topic: (second[topic], size) for topic, size in {"cut": 31, "slow": 40, "rude": 44}.items()
    }
    assert "&lt;Cut off&gt;" in staff.get(PAGE).text


def test_questions_show_what_it_is_bad_at_to_those_who_may_read(
    api, sort, client, django_user_model
):
    ask(api, "eggs", "like"), ask(api, "cars", "dislike")
    ok(api.user("voter").react(api.message(), "like"))
    sort()
    assert api.service.read("/themes?of=questions").items() >= {"unsorted": 0, "pending": 0}.items()
    found = themes(api, "of=questions")
    assert {topic: (t["like_rate"], t["voters"]) for topic, t in found.items()} == {
        "eggs": (1, 1),
        "cars": (0, 1),
    }
    assert found["cars"]["like_rate_high"] > 0.75
    assert len(records(api, f"format=labels&theme={found['cars']['theme_id']}")) == 6

    analyst = django_user_model.objects.create(username="analyst", is_staff=True)
    analyst.user_permissions.add(Permission.objects.get(codename="view_feedback"))
    client.force_login(analyst)
    assert "About " not in client.get(DASHBOARD).text + client.get(PAGE).text
    assert client.get(f"{PAGE}?of=questions").status_code == 403
    assert client.post(f"{PAGE}{found['cars']['theme_id']}/", {"name": "x"}).status_code == 403


@pytest.mark.parametrize("way", ["edit", "erase", "delete", "retention"])
def test_a_vector_and_its_example_go_with_their_text(api, sql, sort, way):
    question, answer, author = ask(api, "cars", "dislike")
    say(api, "cut stopped", 2)
    ok(api.user(author).react(answer, "dislike", comment="It is halfway"))
    sort()
    own = sql(
        "SELECT vector::text FROM chat_theme_comments WHERE user_id = %s UNION ALL "
        "SELECT vector::text FROM chat_theme_questions WHERE question_id = %s",
        *(author, question),
    )
    assert len(own) == 2
    assert "halfway" in api.service.get("/themes").text

    if way == "edit":
        ok(api.service.edit(question, content="zebra"))
        ok(api.user(author).react(answer, "dislike", comment="quartz"))
    elif way == "erase":
        ok(api.service.delete(f"/users/{author}"))
    elif way == "delete":
        ok(api.service.delete(f"/messages/{question}"))
        ok(api.user(author).react(answer, "none"))
    else:
        retention.clearing.each(timezone.now())

    for then in (lambda: None, sort):
        then()
        assert not [row for row in every_row() if any(vector[2:] in row for (vector,) in own)]
        said = api.service.get("/themes").text + api.service.get("/themes?of=questions").text
        assert "halfway" not in said
        assert author not in said


def test_a_text_that_changes_while_it_is_read_gets_no_vector(api, sql, sort, monkeypatch):
    question, answer, _ = ask(api, "cars", "like")
    ok(api.user("voter").react(answer, "like", comment="It is slow"))
    waiting = {of: store.waiting(kind) for of, kind in KINDS.items()}
    ok(api.user("voter").react(answer, "like", comment="It is rude"))
    ok(api.service.edit(question, content="zebra"))
    monkeypatch.setattr(store, "waiting", lambda kind: waiting[kind.of])
    sort()
    assert [api.service.read(f"/themes?of={of}")["pending"] for of in KINDS] == [1, 1]


def test_a_model_that_fails_says_so_once_and_harms_nothing(api, staff, sort, tmp_path, caplog):
    say(api, "cut", 3)
    sort()
    tiny_model.build(tmp_path)
    (tmp_path / "model.onnx").write_text("Not a model")
    broken = sorting.Sorter(str(tmp_path))
    broken.catch_up(), broken.catch_up()

    [line] = [record.message for record in caplog.records if record.levelname == "ERROR"]
    assert f"CHAT_ENGINE_THEMES_MODEL={tmp_path} does not work" in line
    assert all("does not work" in staff.get(path).text for path in (PAGE, DASHBOARD))
    assert list(themes(api)) == ["cut"]


def test_off_or_without_the_extra_it_says_how_and_loads_nothing(api, staff, monkeypatch):
    say(api, "cut", 1)
    assert "CHAT_ENGINE_THEMES_MODEL" in refused(api.service.get("/themes"), 404)
    assert "chat-engine-reactions[themes]" in staff.get(DASHBOARD).text
    monkeypatch.setattr(themed.votes_of, "_added", {})
    assert bad_fields(api.service.get("/stats?theme=1")) == ["theme"]
    code = "import sys, chat_engine.wsgi, chat_engine.urls; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


@pytest.mark.slow
def test_a_worker_places_new_comments_by_itself(installation, model):
    installation.env["CHAT_ENGINE_THEMES_MODEL"] = model
    installation.serve()
    for sizes in ([6], [6, 4]):
        say(installation.api, "rude" if sizes[1:] else "cut", sizes[-1])
        found = lambda: [theme["dislikes"] for theme in themes(installation.api).values()]  # noqa: E731
        eventually(lambda: found() == sizes, timeout=90)  # noqa: B023
