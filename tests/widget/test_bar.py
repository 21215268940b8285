import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from reactions.emoji.catalogue import catalogue
from tests.support.api import ok
from tests.support.images import image
from tests.support.packaging import ROOT
from tests.widget.pages import bar, button, sent, settle


def test_two_users_see_each_other_through_a_restart(server, visit, message):
    alice, bob = visit("alice", bar(message)), visit("bob", bar(message))
    expect(alice.get_by_role("group", name="Reactions")).to_have_text("")
    button(alice, "Like").click()
    expect(button(bob, "Like, 1")).to_have_attribute("aria-pressed", "false")

    server.processes[-1].stop()
    button(bob, "Like, 1").click()
    expect(bob.get_by_role("status")).to_contain_text("Could not reach the server")
    expect(button(bob, "Like, 1")).to_have_attribute("aria-pressed", "false")
    server.serve()

    button(bob, "Like, 1").click()
    expect(button(alice, "Like, 2")).to_have_attribute("aria-pressed", "true")
    button(alice, "Like, 2").click()
    expect(button(bob, "Like, 1")).to_have_attribute("aria-pressed", "true")


def test_the_documented_snippet_works(server, api, site, visit, session):
    html = re.search(r"```html\n(.*?)```", (ROOT / "docs/widget.md").read_text(), re.S)[1]
    message = api.message(session)
    html = html.replace("https://reactions.example.com", server.url)
    page = visit("nobody", "")
    site.page = html.replace("msg-aB3xY9", message)
    page.route("**/my/reaction-token", lambda route: route.fulfill(body=api.token("alice")))
    page.reload()
    button(page, "Like").click()
    settle(page, lambda: api.service.counts(message) == (1, 0))


def test_any_id_works_and_long_ones_share_no_overlong_read(api, visit):
    session, ids = "Team/général?", [f"Msg/{n}?#&+ é".ljust(250, "語") for n in range(8)]
    drafts = [{"message_id": pk, "session_id": session, "role": "user"} for pk in ids]
    sessions = [{"session_id": session, "visibility": "public"}]
    ok(api.service.post("/messages", {"sessions": sessions, "messages": drafts}))
    alice, bob = (visit(user, "".join(map(bar, ids))) for user in ("alice", "bob"))
    button(alice, "Like").last.click()
    expect(button(bob, "Like")).to_have_count(7)
    expect(button(bob, "Like, 1")).to_be_visible()
    assert max(map(len, alice.sent)) < 8000


def test_an_expired_token_is_replaced_unnoticed(api, visit, message):
    tokens = []

    def short_lived_at_first():
        tokens.append(api.token("alice", seconds=3600 if tokens else 3))
        return tokens[-1]

    page = visit("alice", bar(message), token=short_lived_at_first)
    expect(button(page, "Like")).to_be_visible()
    settle(page, lambda: api.bearer(tokens[0]).get(f"/messages/{message}").status_code == 401)
    button(page, "Like").click()
    settle(page, lambda: api.service.counts(message) == (1, 0))
    expect(page.get_by_role("status")).to_have_text("")


def test_clicks_show_at_once_and_the_last_one_wins(api, alice, visit, message):
    page, held, votes = visit("alice", bar(message, 'reasons="off"')), [], []

    def note(request):
        if request.method == "POST" and request.url.endswith("/reaction"):
            votes.append(request.post_data_json["reaction_type"])

    page.on("request", note)
    page.route("**/reaction", lambda route: held.append(route), times=1)
    for name in ("Like", "Like, 1", "Like", "Dislike"):
        button(page, name).click()
    expect(button(page, "Dislike, 1")).to_have_attribute("aria-pressed", "true")
    assert alice.counts(message) == (0, 0)
    held[0].continue_()
    settle(page, lambda: alice.counts(message) == (0, 1))
    expect(button(page, "Like")).to_have_attribute("aria-pressed", "false")

    # Votes go one at a time, so whatever was still to be sent comes before this one.
    button(page, "Like").click()
    settle(page, lambda: alice.counts(message) == (1, 0) and len(votes) >= 3)
    assert votes == ["like", "dislike", "like"]


def test_a_429_rolls_back_and_says_how_long(api, visit):
    message, spent = api.message(), api.message()
    ok(api.user("bob").add("🎉", message_id=message))
    for entry in catalogue().entries[:100]:
        ok(api.user("eager").add(entry.emoji, message_id=spent))
    page = visit("eager", bar(message))
    button(page, "tada, 1").click()
    expect(page.get_by_role("status")).to_have_text(re.compile(r"Too many .* in \d\d min"))
    expect(button(page, "tada, 1")).to_have_attribute("aria-pressed", "false")


def test_a_reason_is_sent_and_not_lost_on_failure(api, visit, message):
    page = visit("alice", bar(message, 'tags="Wrong, Rude"'))
    button(page, "Dislike").click()
    settle(page, lambda: api.service.counts(message) == (0, 1))
    button(page, "Rude").click()
    page.get_by_label("Comment").fill("Très sec")
    page.route("**/reaction", lambda route: route.abort(), times=1)
    button(page, "Send").click()
    expect(page.get_by_role("status")).to_contain_text("Could not reach")
    button(page, "Send").click()
    expect(page.get_by_role("status")).to_contain_text("Thanks")
    [row] = api.service.all(f"/messages/{message}/feedback")
    assert (row["comment"], row["tags"]) == ("Très sec", ["Rude"])


def test_all_bars_share_one_read_and_one_stream_once_one_is_visible(api, visit, session):
    messages = [
        *(api.message(session) for _ in range(5)),
        api.message(),
        api.message(api.session()),
    ]
    page = visit("alice", "<br>" * 200 + "".join(map(bar, messages)) + bar(""))
    expect(button(page, "Like")).to_have_count(6)
    assert (len(sent(page, f"GET .*{messages[0]}")), sent(page, "stream$|ticket=")) == (1, [])
    button(page, "Like").last.scroll_into_view_if_needed()
    for message in (messages[0], messages[5]):
        ok(api.user("bob").react(message, "like"))
    expect(button(page, "Like, 1")).to_have_count(2)
    assert len(sent(page, "ticket=")) == 1


def test_chips_fold_after_twenty_and_say_who_reacted(api, visit):
    message, markup = api.message(), "<img src=x onerror=alert(1)>"
    for entry in catalogue().entries[:23]:
        ok(api.user(markup).add(entry.emoji, message_id=message))
    page = visit("alice", bar(message))
    expect(page.locator("[part=chip]")).to_have_count(20)
    button(page, "Show more (3)").click()
    page.mouse.move(0, 0)
    expect(page.locator("[part=chip]")).to_have_count(23)
    button(page, "grinning, 1").focus()
    expect(page.get_by_role("tooltip")).to_have_text(f"{markup} reacted with :grinning:")
    page.keyboard.press("Enter")
    expect(page.get_by_role("tooltip")).to_contain_text(f"{markup} and alice")
    expect(button(page, "grinning, 2")).to_be_focused()


def test_the_picker_works_by_keyboard_with_tones_and_the_spaces_emoji(api, visit):
    space = api.space({"alice": "owner"})
    ok(api.service.upload(space, "party_cat", image()))
    ok(api.service.review(space, "party_cat", "approved"))
    ok(api.service.put(f"/spaces/{space}", {"quick_emoji": [":party_cat:", "pizza"]}))
    message = api.message(api.session(space_id=space, visibility="space"))
    page = visit("alice", bar(message))

    button(page, "Add reaction").press("Enter")
    quick = page.get_by_role("group", name="Quick reactions").get_by_role("button")
    expect(quick).to_have_count(2)
    page.get_by_label("Skin tone").select_option(index=3)
    page.get_by_label("Search emoji").fill("wave")
    page.keyboard.press("Enter")
    expect(button(page, "Add reaction")).to_be_focused()
    page.keyboard.press("Enter")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    button(page, "Add reaction").click()
    quick.first.click()
    settle(
        page,
        lambda: (
            api.service.emoji_counts(message_id=message).keys() == {"👋🏽", "😃", ":party_cat:"}
        ),
    )
    expect(button(page, "party cat, 1").locator("img")).to_have_js_property("naturalWidth", 32)
    focused_at_once = "opener => (opener.click(), opener.getRootNode().activeElement.type)"
    assert button(page, "Add reaction").evaluate(focused_at_once) == "search"


def test_attributes_turn_parts_off_and_properties_theme_it(api, visit, message):
    ok(api.user("alice").react(message, "like"))
    page = visit("alice", bar(message, 'emoji="off" counts="off" live="off"'))
    expect(page.get_by_role("button")).to_have_count(2)
    page.evaluate("document.body.style.setProperty('--chat-reactions-radius', '3px')")
    expect(button(page, "Like")).to_have_css("border-radius", "3px")
    page.evaluate("document.querySelector('chat-reactions').setAttribute('thumbs', 'off')")
    expect(page.get_by_role("button")).to_have_count(0)
    assert sent(page, "stream$") == []


def test_anyone_toggles_in_an_anonymous_session(api, visit):
    message = api.message(api.session(visibility="public", anonymous=True))
    ok(api.user("bob").add("🎉", message_id=message))
    page = visit("alice", bar(message))
    button(page, "tada, 1").click()
    settle(page, lambda: api.service.groups(message_id=message) == [])


def test_a_member_uploads_and_a_moderator_reviews(api, visit):
    space = api.space({"alice": "member", "mod": "moderator"})
    element = f'<chat-emoji-manager space-id="{space}"></chat-emoji-manager>'
    member = visit("alice", element)
    for size, outcome in [(70, "6 px over the limit"), (32, "Uploaded")]:
        member.get_by_label("Shortcode").fill("blob")
        file = {"name": "blob.png", "mimeType": "image/png", "buffer": image(size=(size, size))}
        member.get_by_label("Image").set_input_files(file)
        button(member, "Upload").click()
        expect(member.get_by_role("status")).to_contain_text(outcome)
    expect(member.get_by_role("listitem")).to_have_text(":blob: pendingDelete")

    moderator = visit("mod", element)
    moderator.get_by_label("Reason for rejecting :blob:").fill("Too <b>faint</b>")
    assert Axe().run(moderator).response["violations"] == []
    button(moderator, "Reject :blob:").click()
    expect(moderator.get_by_role("status")).to_contain_text("rejected")
    member.reload()
    expect(member.get_by_role("listitem")).to_have_text(":blob: rejected: Too <b>faint</b>")


def test_the_reason_form_opens_in_view_at_the_end_of_a_scrolling_chat(visit, message):
    page = visit("alice", f"<div id=chat>{'<p>Earlier</p>' * 50}{bar(message)}</div>")
    expect(button(page, "Dislike")).to_be_visible()
    page.evaluate("Object.assign(chat.style, {height: '300px', overflow: 'auto'})")
    page.evaluate("chat.scrollTop = chat.scrollHeight")
    button(page, "Dislike").click()
    expect(button(page, "Send")).to_be_in_viewport(ratio=0.9)
