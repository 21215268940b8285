"""Passages over rendered Markdown, from the page to the stored text and back."""

import re

from playwright.sync_api import expect

from tests.support.api import ok
from tests.widget.pages import bar, button, settle

SELECT = """() => {
  const text = document.querySelector("b").firstChild;
  getSelection().setBaseAndExtent(text, 0, text, text.length);
}"""
MARKED = "[...(CSS.highlights.get('chat-reactions') ?? [])].map(String)"


def react_to_bold(page):
    expect(button(page, "Like")).to_be_visible()
    page.evaluate(SELECT)
    button(page, "React to selection").click()
    page.get_by_role("group", name="Quick reactions").get_by_role("button", name="eyes").click()


def test_a_passage_is_marked_in_code_points_and_shown_to_others(api, visit, session):
    blocks = [{"id": "intro", "text": "Hi"}, {"id": "body", "text": "😀😀 the 𝔁 part, and more"}]
    message = api.message(session, content=blocks)
    html = """<div id="t"><p data-block-id="intro">Hi</p>
        <p data-block-id="body">😀😀 the <b>𝔁 part</b>, and more</p></div>"""
    alice, bob = (visit(user, html + bar(message, 'for="t"')) for user in ("alice", "bob"))
    react_to_bold(alice)
    expect(bob.get_by_role("group", name="Reactions to “𝔁 part”")).to_contain_text("👀")
    assert bob.evaluate(MARKED) == ["𝔁 part"]
    [highlight] = api.service.all(f"/messages/{message}/highlights")
    assert (highlight["block_id"], highlight["start"], highlight["end"]) == ("body", 7, 13)
    button(alice, "eyes, 1").click()
    settle(bob, lambda: bob.evaluate(MARKED) == [])


MARKED_IN_PLACE = """[...(CSS.highlights.get("chat-reactions") ?? [])].map((range) => {
  const between = new Range();
  const text = range.startContainer.parentElement.closest("[id]");
  between.setStartAfter(text.querySelector("[data-from]"));
  between.setEnd(range.endContainer, range.endOffset);
  return [String(range), String(between) === String(range)];
})"""
SELECT_MARK = """(number) => {
  const [from, to] = document.querySelectorAll(`#t${number} :is([data-from], [data-to])`);
  const range = new Range();
  range.setStartAfter(from);
  range.setEndBefore(to);
  getSelection().removeAllRanges();
  getSelection().addRange(range);
  return String(range);
}"""
# Each is the stored Markdown and its HTML, with the passage between « and ».
RENDERED = [
    ("Use **an «index»**", "Use <strong>an «index»</strong>"),
    ("Use «an **index**, or** not»**.", "Use «an <b>index</b>, or<b> not»</b>."),
    ("😀 un**«believ»**able", "😀 un<b>«believ»</b>able"),
    ("[index](https://x.example/index_(a) 'index') «index»", "<a>index</a> «index»"),
    (
        "![index](index.png) An «index» of [an index][1]\n\n[1]: /index",
        "An «index» of <a>an index</a>",
    ),
    ("Call `«a[0](x)»` now", "Call <code>«a[0](x)»</code> now"),
    (
        "Run:\n```sql\nsql = 1;\n«sql» = 2;\n```\nDone",
        "Run:<p>sql <button>Copy sql</button><pre><i>s</i>ql = 1;\n«sql» = 2;</pre>Done",
    ),
    ("1. Step 1\n2. Step «2»\n- [x] x", "<ol><li>Step 1<li>Step «2»</ol><ul><li>x</ul>"),
    (
        "| a | b |\n|---|--:|\n| yes | «yes» |\n| yes | no |",
        "<table><tr><th>a<th>b<tr><td>yes<td>«yes»<tr><td>yes<td>no</table>",
    ),
    (
        '# Go\n\n> go «go» go &amp; "go"',
        "<h2>Go</h2><blockquote>go «go» go &amp; “go”</blockquote>",
    ),
    ("请使用**索引**，«索引»很快", "请使用<b>索引</b>，«索引»很快"),
    ("Shown **«as»** [it](is)", "Shown **«as»** [it](is)"),
    (
        "The **first** «words» of it",
        "The <b>first</b> «words» of it, and more that is still streaming",
    ),
]
UNSAFE = [
    ("Quite *another* text, in which one word is the same", "Only the «word» agrees here"),
    ("**Hello** there, world", "<b>Hello</b> there, world <span>«Sources»</span>"),
    ("*The same long line.* The same long line.", "The «same» long line."),
]


def show(api, session, pairs):
    """The messages, and a page's body in which each has a bar."""
    messages = [api.message(session, content=re.sub("[«»]", "", source)) for source, _ in pairs]
    texts = (
        re.sub("(«)|»", lambda m: f"<span data-{'from' if m[1] else 'to'}></span>", html)
        for _, html in pairs
    )
    parts = zip(range(len(pairs)), texts, messages, strict=True)
    return messages, "".join(
        f'<div id="t{n}">{text}</div>{bar(pk, f"for=t{n}")}' for n, text, pk in parts
    )


def test_a_selection_becomes_a_range_of_the_markdown_and_is_marked_again(api, visit, session):
    messages, body = show(api, session, RENDERED)
    page, selected = visit("alice", body), []
    expect(button(page, "Like")).to_have_count(len(messages))
    for number, (message, (source, _)) in enumerate(zip(messages, RENDERED, strict=True)):
        page.locator(f"#t{number}").scroll_into_view_if_needed()
        selected.append(page.evaluate(SELECT_MARK, number))
        button(page, "React to selection").click()
        page.get_by_role("group", name="Quick reactions").get_by_role("button", name="eyes").click()
        [stored] = settle(page, lambda pk=message: api.service.all(f"/messages/{pk}/highlights"))
        assert (stored["start"], stored["end"]) == (source.index("«"), source.index("»") - 1), (
            source
        )

    other = visit("bob", body)
    settle(other, lambda: len(other.evaluate(MARKED_IN_PLACE)) == len(messages))
    assert sorted(other.evaluate(MARKED_IN_PLACE)) == sorted([text, True] for text in selected)


def test_nothing_is_offered_without_a_safe_match(api, visit, session):
    messages, body = show(api, session, UNSAFE)
    page = visit("alice", body)
    expect(button(page, "Like")).to_have_count(len(messages))
    for number, message in enumerate(messages):
        with page.expect_response(f"**/messages/{message}"):
            page.evaluate(SELECT_MARK, number)
        page.wait_for_timeout(200)
        expect(button(page, "React to selection")).to_have_count(0)


def test_marks_follow_a_render_and_an_edit(api, visit, session):
    message = api.message(session, content="Use **an index** here")
    ok(api.user("bob").add("👀", message_id=message, block_id="main", start=4, end=16))
    page = visit("alice", '<p id="t">Use <b>an index</b> here</p>' + bar(message, 'for="t"'))
    replace = "html => document.querySelector('#t').outerHTML = `<p id=t>${html}</p>`"
    for html, content in [
        ("Use <i>an</i> index here", None),
        ("Do use <b>an index</b>", "Do use **an index**"),
    ]:
        settle(page, lambda: page.evaluate(MARKED) == ["an index"])
        page.evaluate(replace, "Gone")
        settle(page, lambda: page.evaluate(MARKED) == [])
        if content:
            ok(api.service.edit(message, content=content))
        page.evaluate(replace, html)
    settle(page, lambda: page.evaluate(MARKED) == ["an index"])
