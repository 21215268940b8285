"""Finding one's way around a page with bars."""

import re

from playwright.sync_api import expect

from tests.support.waiting import eventually

expect.set_options(timeout=30_000)


def bar(message, attributes=""):
    return f'<chat-reactions message-id="{message}" {attributes}></chat-reactions>'


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def settle(page, probe):
    """Keeps the browser's events flowing while it waits."""
    return eventually(lambda: page.wait_for_timeout(20) or probe())


def sent(page, pattern):
    return [line for line in page.sent if re.search(pattern, line)]


def configure(server, page, options):
    page.evaluate(
        f"import('{server.url}/widget/chat-reactions.js').then((m) => m.configure({options}))"
    )


def draw(page, html):
    page.evaluate("html => document.querySelector('main').innerHTML = html", html)
