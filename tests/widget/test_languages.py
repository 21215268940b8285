import json
import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.api import ok
from tests.widget.pages import bar, button, configure, draw, sent, settle

SHIPPED = ["es", "fr", "de", "pt", "ru", "ar", "hi", "ja", "ko", "zh"]


def test_each_language_is_loaded_when_needed_and_stores_the_same_tag(server, api, visit, session):
    messages = {language: api.message(session) for language in SHIPPED}
    page = visit("alice", bar(messages["es"]))
    expect(button(page, "Like")).to_be_visible()
    assert sent(page, "/words/") == []
    body = "".join(f'<div lang="{language}">{bar(pk)}</div>' for language, pk in messages.items())
    draw(page, body)
    english = page.evaluate(f"import('{server.url}/widget/core.js').then((m) => m.english)")
    for language, message in messages.items():
        words = page.evaluate(
            f"import('{server.url}/widget/words/{language}.js').then((m) => m.default)"
        )
        for key, phrase in english.items():
            assert set(re.findall(r"{\w+}", json.dumps(words[key]))) == set(
                re.findall(r"{\w+}", json.dumps(phrase))
            )
        own = page.locator(f"main > [lang={language}]")
        for key in ("dislike", "offTopic", "send"):
            assert words[key] != english[key]
            button(own, words[key]).click()
        expect(own.get_by_role("status")).to_have_text(words["thanks"])
        assert api.service.all(f"/messages/{message}/feedback")[0]["tags"] == ["Off topic"]


def test_arabic_runs_right_to_left_with_its_own_plurals_and_digits(api, visit):
    message = api.message()
    for number in range(12):
        ok(api.user(str(number)).add("🎉", message_id=message))
    page = visit("alice", f'<div lang="ar-EG" dir="rtl">{bar(message)}</div>')
    button(page, "🎉, ١٢").focus()
    expect(page.get_by_role("tooltip")).to_contain_text("شخصان آخران")
    like, dislike = (page.locator(f"[part={part}]") for part in ("like", "dislike"))
    assert like.bounding_box()["x"] > dislike.bounding_box()["x"]

    dislike.click()
    page.locator("[part=add]").click()
    quick = page.get_by_role("group", name="تفاعلات سريعة").get_by_role("button")
    quick.first.press("ArrowLeft")
    expect(quick.nth(1)).to_be_focused()
    assert Axe().run(page).response["violations"] == []


@pytest.mark.parametrize(
    ("language", "typed", "emoji"), [("es", "ARBOL de navidad", "🎄"), ("ja", "ぴざ", "🍕")]
)
def test_emoji_are_found_in_the_pages_language(api, visit, message, language, typed, emoji):
    page = visit("alice", bar(message))
    expect(button(page, "Like")).to_be_visible()
    page.evaluate(f"document.documentElement.lang = '{language}'")
    expect(button(page, "Like")).to_have_count(0)
    page.locator("[part=add]").click()
    page.get_by_role("searchbox").fill(typed)
    expect(page.locator(".results button").first).to_have_text(emoji)


def test_a_page_brings_its_own_locale_words_tags_and_names(server, api, visit):
    message = api.message()
    for user in ("user_2NNEq", "user_unknown"):
        ok(api.user(user).add("🎉", message_id=message))
    early = "<script>own.tags = [{ value: 'a,b', label: 'Lang' }]</script>"
    page = visit("alice", bar(message, "id=own") + early)
    names = "async (ids) => ({ user_2NNEq: '<b>Ada</b>' })"
    configure(
        server, page, f"{{ locale: 'de_AT', strings: {{ send: 'Ab damit' }}, names: {names} }}"
    )
    button(page, "🎉, 2").focus()
    expect(page.get_by_role("tooltip")).to_have_text(
        "<b>Ada</b> und 1 weitere Person haben mit 🎉 reagiert"
    )
    for name in ("Gefällt mir nicht", "Lang", "Ab damit"):
        button(page, name).click()
    settle(
        page,
        lambda: (
            [row["tags"] for row in api.service.all(f"/messages/{message}/feedback")] == [["a,b"]]
        ),
    )
