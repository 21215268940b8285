import pytest
from playwright.sync_api import expect

from tests.support.packaging import ROOT
from tests.widget.pages import bar, button

# It spares text fields, as such shortcuts do.
SHORTCUT = """<input id="own" aria-label="Own"><script>
{}.addEventListener("keydown", (event) => {{
  const typing = event.target.matches("input, textarea, button") || {};
  if (typing || !["/", " ", "Escape"].includes(event.key)) return;
  event.preventDefault();
  own.focus();
}}, {});
</script>"""


@pytest.mark.parametrize(
    "listener",
    [
        ("document", "false", "false"),
        ("document", "false", "true"),
        ("window", "event.target.isContentEditable", "true"),
    ],
    ids=["bubbling", "capturing", "first of all"],
)
def test_a_pages_shortcuts_leave_typing_alone(visit, message, listener):
    page = visit("alice", SHORTCUT.format(*listener) + bar(message))
    button(page, "Dislike").click()
    page.get_by_label("Comment").press_sequentially("and/or so")
    expect(page.get_by_label("Comment")).to_have_value("and/or so")
    page.keyboard.press("Escape")
    expect(button(page, "Dislike, 1")).to_be_focused()
    button(page, "Add reaction").click()
    page.get_by_label("Search emoji").press_sequentially("a/b")
    expect(page.get_by_label("Search emoji")).to_have_value("a/b")

    page.keyboard.press("Escape")
    page.keyboard.press("/")
    expect(page.get_by_label("Own")).to_be_focused()


def test_space_presses_a_button_whatever_the_page_does_with_it(visit, message):
    page = visit("alice", SHORTCUT.format("document", "false", "true") + bar(message))
    button(page, "Like").press("Space")
    expect(button(page, "Like, 1")).to_be_focused()


def test_the_keys_of_an_input_method_are_its_own(visit, message):
    page = visit("alice", bar(message))
    browser = page.context.new_cdp_session(page)

    def compose_then(key, text):
        browser.send(
            "Input.imeSetComposition", {"text": text, "selectionStart": 2, "selectionEnd": 2}
        )
        browser.send(
            "Input.dispatchKeyEvent",
            {"type": "rawKeyDown", "key": key, "windowsVirtualKeyCode": 229},
        )
        browser.send("Input.insertText", {"text": text})

    button(page, "Dislike").click()
    page.get_by_label("Comment").focus()
    compose_then("Escape", "ねこ")
    expect(page.get_by_label("Comment")).to_have_value("ねこ")
    button(page, "Add reaction").click()
    expect(button(page, "grinning")).to_be_visible()
    compose_then("Enter", "cat")
    expect(page.get_by_label("Search emoji")).to_be_focused()


# As Radix's, it knows the elements of the document alone.
TRAP = """<script>dialog.addEventListener("keydown", (event) => {
  const stops = [...dialog.querySelectorAll("*")].filter((each) => each.tabIndex >= 0);
  if (event.key !== "Tab" || document.activeElement !== stops.at(-1)) return;
  event.preventDefault();
  stops[0].focus();
});</script>"""


def test_the_manuals_line_lets_tab_reach_a_bar_at_the_end_of_a_focus_trap(visit, message):
    line = '<span tabindex="0"></span>'
    assert line in (ROOT / "docs/widget.md").read_text()
    page = visit("alice", f"<div id=dialog><button>Close</button>{bar(message)}{line}</div>{TRAP}")
    expect(button(page, "Like")).to_be_visible()
    button(page, "Close").focus()
    for name in ("Like", "Dislike"):
        page.keyboard.press("Tab")
        expect(button(page, name)).to_be_focused()
