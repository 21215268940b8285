import json

import pytest
from django.utils import timezone

from chat_engine import retention
from reactions import api as python
from tests.insights.test_exports import records
from tests.support.api import bad_fields, ok, refused
from tests.support.databases import every_row
from tests.support.written import ARGUMENTS, EXCHANGES, PHOTO, RECORD, TOOLS, call, register

DATA_URL = f"data:image/png;base64,{PHOTO}"
CALL = {"type": "tool_call", "id": "c1", "name": "weather", "arguments": ARGUMENTS}


def text(said):
    return {"type": "text", "text": said}


def parts_of(api, message):
    return api.service.read(f"/messages/{message}")["parts"]


@pytest.mark.parametrize("linked", [True, False])
@pytest.mark.parametrize("name", EXCHANGES)
def test_every_api_gives_the_same_exchange_and_users_see_only_its_text(api, alice, name, linked):
    tools, *messages = EXCHANGES[name]
    ids = register(api, messages, tools, linked=linked)
    ok(alice.react(ids[-1], "like"))

    assert records(api, "format=chat-labels") == [RECORD]
    assert records(api, "format=labels")[0]["prompt"] == "Rain?"
    assert {"type": "reasoning", "text": "Hm"} in parts_of(api, ids[1])
    session = alice.read(f"/messages/{ids[0]}")["session_id"]
    seen = alice.all(f"/sessions/{session}/messages")
    assert [each["content"] for each in seen if each["content"]] == ["Rain?", "No."]
    assert not any("parts" in each for each in seen)
    assert "tools" not in alice.read(f"/sessions/{session}")
    assert api.service.read(f"/sessions/{session}")["tools"] == TOOLS


@pytest.mark.parametrize(
    "photo",
    [
        {"type": "image_url", "image_url": {"url": DATA_URL}},
        {"type": "input_image", "image_url": DATA_URL},
        {"type": "image", "source": {"type": "base64", "media_type": "image/png", "data": PHOTO}},
        {"type": "file", "mediaType": "image/png", "url": DATA_URL},
        {"type": "image", "mediaType": "image/png", "image": "/9j/" + PHOTO},
        {"inline_data": {"mime_type": "image/png", "data": PHOTO}, "text": None},
        {"image": {"format": "png", "source": {"bytes": PHOTO}}},
    ],
)
def test_an_attachments_bytes_are_never_stored(api, photo):
    message = api.message(role="user", content=[photo])
    assert parts_of(api, message) == [
        {"type": "attachment", "media_type": "image/png", "name": None, "url": None}
    ]
    if "type" in photo and "image" not in photo:
        api.message(role="tool", tool_call_id="c1", content=[photo])
    api.message(role="tool", tool_call_id="c1", content=json.dumps({"made": DATA_URL}))
    assert not [row for row in every_row() if PHOTO[:20] in row]


def test_a_photo_of_ten_megabytes_fails_no_turn(api):
    photo = {"type": "input_image", "image_url": DATA_URL + "A" * 14_000_000}
    [message] = register(api, [{"role": "user", "content": [text("This?"), photo]}])
    assert ok(api.service.edit(message, content=[text("This?!"), photo]))["content"] == "This?!"


@pytest.mark.parametrize(
    ("body", "content"),
    [
        ({"content": [text("The sky is "), text("blue"), text(".")]}, "The sky is blue."),
        ({"content": [text("(") | {"citations": [{}]}, text("a")]}, "(a"),
        ({"content": [text("One"), text(".NET")]}, "One\n\n.NET"),
        ({"content": [{"type": "hologram"}, {"newThing": 1}, text("Hi")]}, "Hi"),
        ({"content": None, "refusal": "I cannot."}, "I cannot."),
        ({"content": "Hi", "parts": [text("Hi")], "createdAt": "today"}, "Hi"),
        ({"role": "developer", "content": "Be brief"}, "Be brief"),
    ],
)
def test_text_is_one_part_and_stores_none(api, sql, body, content):
    message = api.message(**body)
    assert api.service.read(f"/messages/{message}")["content"] == content
    assert (parts_of(api, message), sql("SELECT parts FROM messages")) == (
        [text(content)],
        [(None,)],
    )


@pytest.mark.parametrize(
    "arguments", ['{"a": ', "[1]", '{"a": NaN}', '{"a": 1e999}', '{"a":' * 40 + "1" + "}" * 40]
)
def test_arguments_that_are_no_object_stay_as_written(api, arguments):
    ids = register(api, [{"role": "assistant", "tool_calls": [call(arguments=arguments)]}])
    assert parts_of(api, ids[0]) == [CALL | {"arguments": arguments}]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"tool_cals": []}, "tool_cals"),
        ({"tool_calls": "weather"}, "tool_calls"),
        ({"parts": [text("a")], "content": [text("b")]}, "parts"),
        ({"parts": ["a"]}, "parts[0]"),
        ({"tool_call_id": "c1", "content": "x" * 11_000_000}, "content"),
    ],
    ids=range(5),
)
def test_a_slip_is_named(api, session, body, field):
    given = {"session_id": session, "role": "assistant", **body}
    assert bad_fields(api.service.put("/messages/m", given)) == [field]


def test_other_parts_are_no_repeat(api, session):
    body = {"session_id": session, "role": "assistant", "tool_calls": [call()]}
    ok(api.service.put("/messages/m", body))
    assert "parts" in refused(api.service.put("/messages/m", body | {"tool_calls": []}), 409)


@pytest.mark.parametrize("since", ["nothing", "an edit", "a deletion"])
def test_a_body_that_1_1_0_stored_still_repeats(api, session, since):
    body = {"session_id": session, "role": "assistant"}
    ok(api.service.put("/messages/m", body | {"content": "It is \n\nblue"}))
    if since != "nothing":
        ok(api.service.edit("m", content="Red"))
    if since == "a deletion":
        ok(api.service.delete("/messages/m"))
    given = [{"type": "thinking", "thinking": "Hm"}, text("It is "), text("blue")]
    assert api.service.put("/messages/m", body | {"content": given}).status_code == 200


def test_an_edit_leaves_the_kinds_that_it_does_not_name(api):
    message = api.message(content="", reasoning_content="Hm")
    ok(api.service.edit(message, role="assistant", content=None, tool_calls=[call()]))
    assert ok(api.service.edit(message, content="Wait"))["edited_at"] is None
    assert parts_of(api, message) == [{"type": "reasoning", "text": "Hm"}, text("Wait"), CALL]
    ok(api.service.edit(message, parts=[text("Wait!")]))
    assert parts_of(api, message) == [text("Wait!")]


def test_another_result_is_a_rewrite(api):
    message = api.message(role="tool", tool_call_id="c1", content="dry")
    assert ok(api.service.edit(message, tool_call_id="c1", content="wet"))["edited_at"]


def test_retention_takes_every_part_for_good(api, alice):
    tools, *messages = EXCHANGES["anthropic"]
    ids = register(api, messages, tools)
    ok(alice.react(ids[-1], "like"))
    retention.clearing.each(timezone.now())
    session = alice.read(f"/messages/{ids[0]}")["session_id"]
    for id, message in zip(ids, messages, strict=True):
        ok(api.service.put(f"/messages/{id}", message | {"session_id": session}))
        ok(api.service.edit(id, **message))

    assert not [row for row in every_row() if any(w in row for w in ('"Hm"', "Oslo", '"dry"'))]
    assert api.service.read("/export/summary?format=chat-labels")["left_out"] == {"cleared": 1}


def test_erasure_finds_the_question_beyond_a_tools_result(api):
    _, question, *rest = EXCHANGES["bedrock"]
    ids = register(api, [question | {"author_id": "ann"}, *rest])
    ok(api.service.put(f"/messages/{ids[-1]}/review", {"note": "Ann lives in Oslo"}))
    ok(api.service.delete("/users/ann"))
    assert ok(api.service.put(f"/messages/{ids[-1]}/review", {}))["note"] is None


def test_the_python_api_takes_the_same(api):
    python.register_session("s", visibility="public", tools=TOOLS)
    for number, message in enumerate(EXCHANGES["responses"][1:]):
        python.register_message(number, session_id="s", **message)
    python.edit_message(number, content="No.", reasoning_content="Surely")
    python.react(number, user_id="ann", reaction_type="like")
    assert records(api, "format=chat-labels") == [RECORD]
    assert python.export_summary("chat-labels") == {"records": 1, "left_out": {}}


def test_staff_see_each_step_folded_and_as_text(api, staff, alice):
    photo = {"type": "file", "mediaType": "image/png", "filename": "<b>.png", "url": DATA_URL}
    _, _, *rest = EXCHANGES["anthropic"]
    ids = register(api, [{"role": "user", "content": [photo]}, *rest])
    ok(alice.react(ids[-1], "dislike"))
    inbox = staff.get("/admin/chat_insights/review/").text
    conversation = staff.get(inbox.split('data-key="o" href="')[1].split('"')[0]).text
    for page in (inbox, conversation):
        assert page.count('<details class="step">') == 3
        assert all(each in page for each in ("Attachment: &lt;b&gt;.png", "Oslo", ">dry<", ">Hm<"))
