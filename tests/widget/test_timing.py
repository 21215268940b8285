"""A bar in an app that draws it early, draws it again, and wants to know what was clicked."""

from playwright.sync_api import expect

from tests.support.api import new_id, ok
from tests.widget.pages import bar, button, configure, draw, sent, settle

LISTEN = """() => {
  window.heard = [];
  for (const type of ["chat-reaction", "chat-feedback", "chat-emoji", "chat-error"])
    document.addEventListener(type, ({ detail: { messageId, ...rest }, target }) =>
      heard.push([type, messageId === target.getAttribute("message-id"), rest]));
}"""
REDRAW = """async () => {
  const old = document.querySelector("chat-reactions");
  const [parent, fresh] = [old.parentNode, old.cloneNode()];
  old.remove();
  await new Promise((done) => setTimeout(done, 100));
  parent.append(fresh);
}"""


def register(api, session, message):
    ok(api.service.put(f"/messages/{message}", {"session_id": session, "role": "assistant"}))


def test_200_early_bars_come_alive_by_themselves_and_share_their_retries(api, visit, session):
    messages = [new_id() for _ in range(200)]
    page = visit("alice", "")
    page.clock.install()
    draw(page, "".join(map(bar, messages)))

    def pass_time(seconds, step):
        for _ in range(seconds // step):
            page.clock.run_for(step * 1000)
            page.wait_for_timeout(60)
        return len(sent(page, "GET .*/reactions"))

    assert 4 <= pass_time(60, 5) <= 40
    register(api, session, messages[0])
    expect(button(page, "Like")).to_have_count(1)

    page.clock.fast_forward("20:00")
    page.wait_for_timeout(1000)
    given_up = pass_time(120, 30)
    register(api, session, messages[1])
    assert pass_time(120, 30) == given_up
    page.evaluate("document.querySelectorAll('chat-reactions')[1].refresh()")
    expect(button(page, "Like")).to_have_count(2)


def test_nothing_is_called_saved_before_it_is(api, visit, message):
    page, held = visit("alice", bar(message)), []
    page.evaluate(LISTEN)
    page.route("**/reaction", lambda route: held.append(route), times=2)
    button(page, "Dislike").click()
    page.get_by_label("Comment").fill("Too long")
    button(page, "Unsafe").click()
    button(page, "Send").click()
    assert (page.evaluate("heard"), page.get_by_role("status").all_inner_texts()) == ([], [""])
    held[0].continue_()
    settle(page, lambda: len(held) == 2)
    held[1].abort()
    expect(page.get_by_role("status")).to_contain_text("Could not reach")
    expect(page.get_by_label("Comment")).to_have_value("Too long")

    button(page, "Send").click()
    expect(page.get_by_role("status")).to_contain_text("Thanks")
    button(page, "Like").click()
    settle(page, lambda: len(page.evaluate("heard")) == 4)
    button(page, "Add reaction").click()
    button(page, "eyes").first.click()
    settle(page, lambda: len(page.evaluate("heard")) == 5)
    assert page.evaluate("heard") == [
        ["chat-reaction", True, {"reactionType": "dislike", "previousReactionType": None}],
        ["chat-error", True, {"code": "NETWORK_ERROR"}],
        ["chat-feedback", True, {"comment": "Too long", "tags": ["Unsafe"]}],
        ["chat-reaction", True, {"reactionType": "like", "previousReactionType": "dislike"}],
        ["chat-emoji", True, {"emoji": "👀", "reacted": True}],
    ]


def test_drawing_and_configuring_again_keeps_the_draft_and_leaks_no_stream(
    server, api, visit, message
):
    page = visit("alice", "")
    page.evaluate("""() => {
      window.sources = [];
      window.EventSource = class extends EventSource {
        constructor(url) { super(url); sources.push(this); }
      };
    }""")
    draw(page, bar(message))
    button(page, "Dislike").click()
    page.get_by_label("Comment").press_sequentially("Half ")
    for _ in range(3):
        page.evaluate(REDRAW)
        configure(server, page, "{ token: () => freshToken() }")
    expect(page.get_by_label("Comment")).to_be_focused()
    page.keyboard.type("done")
    expect(page.get_by_label("Comment")).to_have_value("Half done")
    still_open = "sources.filter((source) => source.readyState < 2).length"
    settle(page, lambda: page.evaluate(still_open) == 1)
    page.evaluate("document.querySelector('chat-reactions').remove()")
    settle(page, lambda: page.evaluate(still_open) == 0)


def test_a_draft_and_a_waiting_click_never_pass_to_another_user(server, api, visit, message):
    users, held = ["alice"], []
    page = visit(None, bar(message), token=lambda: api.token(users[-1]))
    page.route("**/reaction", lambda route: held.append(route), times=1)
    button(page, "Like").click()
    button(page, "Dislike").click()
    page.get_by_label("Comment").fill("Private")
    users.append("bob")
    configure(server, page, "{ token: () => freshToken() }")
    expect(page.get_by_label("Comment")).to_have_count(0)
    held[0].continue_()
    expect(button(page, "Like, 1")).to_have_attribute("aria-pressed", "false")
    assert len(sent(page, "POST .*/reaction$")) == 1
