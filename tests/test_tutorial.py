"""The tutorial, followed to the letter but for its ports."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.browsing import watched_page
from tests.support.packaging import ROOT
from tests.support.processes import Process, free_port, listens


@pytest.mark.slow
def test_it_leads_to_a_vote_in_the_inbox(installation, browser):
    port, text = free_port(), (ROOT / "docs/tutorial.md").read_text()
    text = re.sub(
        "8000|5000", lambda old: str(port if old[0] == "5000" else installation.port), text
    )
    engine, app = re.findall(r"```sh\n(.*?)```", text, re.S)
    (installation.folder / "app.py").write_text(
        "".join(re.findall(r"```python\n(.*?)```", text, re.S))
    )
    env = {name: value for name, value in installation.env.items() if "CHAT_ENGINE" not in name}
    env["CHAT_ENGINE_DATA_DIR"] = installation.env["CHAT_ENGINE_DATA_DIR"]
    env["PATH"] = f"{Path(installation.command).parent}:{env['PATH']}"

    def terminal(script):
        installation.processes.append(
            Process(["bash", "-ec", script], env=env, cwd=installation.folder)
        )
        return installation.processes[-1]

    terminal(engine).wait_for("Ready on")
    login = ["--noinput", "--username=me", "--email=me@example.com"]
    installation.run("createsuperuser", *login, DJANGO_SUPERUSER_PASSWORD="secret")
    second = terminal(app).wait_until(lambda: listens(port))

    chat, inbox = re.findall(r"<(http://127.*?)>", text)
    with watched_page(browser) as page:
        page.goto(chat)
        page.get_by_role("button", name="Dislike").click()
        second.wait_for("alice chose dislike for msg-")
        page.goto(inbox)
        page.get_by_label("Username").fill("me")
        page.get_by_label("Password").fill("secret")
        page.get_by_role("button", name="Log in").click()
        expect(page.locator(".item")).to_contain_text("What is the capital of Australia?")
        page.get_by_role("link", name="Open the conversation").click()
        page.get_by_label("as it should have been").fill("Canberra.")
        page.get_by_role("button", name="Resolve").click()
        expect(page.locator(".messagelist")).to_contain_text("resolved")
    assert "Canberra." in installation.output_of("export", "--format", "chat-pairs")
