import json
import os
import subprocess

import pytest
from playwright.sync_api import expect

from tests.outside.programs import QUIET, node_project, npm, python_with, serving
from tests.support.browsing import watched_page
from tests.support.packaging import ROOT
from tests.support.processes import JWT_SECRET, free_port
from tests.widget.pages import button, settle

EXAMPLES = ROOT / "docs/examples"
SELECT_BOLD = "getSelection().selectAllChildren(document.querySelector('article strong'))"


@pytest.fixture
def env(installation):
    installation.env["CHAT_ENGINE_CORS_ORIGINS"] = "*"
    installation.serve()
    return {"ENGINE_URL": installation.url, "SERVICE_KEY": installation.api.key}


def exported(installation):
    lines = installation.api.service.get("/export?format=jsonl").iter_lines()
    return [json.loads(line) for line in lines]


def test_the_react_chat_is_liked_while_it_streams(installation, env, browser, tmp_path):
    folder, port = node_project(EXAMPLES / "react-chat"), free_port()
    npm(ROOT, "pack", ROOT, "--pack-destination", tmp_path)
    npm(folder, "install", "--no-save", "--ignore-scripts", next(tmp_path.glob("*.tgz")))
    with (
        serving(
            ["npm", "start"], port, folder, **env, JWT_SECRET=JWT_SECRET, PORT=str(port)
        ) as url,
        watched_page(browser) as page,
    ):
        page.goto(url)
        page.get_by_label("Ask").fill("Why is it slow?")
        page.keyboard.press("Enter")
        button(page, "Dislike").click()
        expect(page.get_by_text("Last saved vote: dislike")).to_be_visible()
        assert exported(installation)[0]["content"] == ""
        page.get_by_label("Comment").press_sequentially("Which one?", delay=100)
        button(page, "That is wrong").click()
        button(page, "Send").click()
        expect(page.get_by_role("status")).to_contain_text("Thanks")

        [row] = settle(page, lambda: [row for row in exported(installation) if row["content"]])
        assert (row["comment"], row["tags"], row["before_edit"]) == ("Which one?", ["wrong"], False)
        assert (len(row["message_id"]), list(row["private_metadata"])) == (16, ["latency_ms"])
        page.evaluate(SELECT_BOLD)
        button(page, "React to selection").click()
        button(page, "eyes").first.click()
        highlights = f"/messages/{row['message_id']}/highlights"
        [passage] = settle(page, lambda: installation.api.service.all(highlights))
        assert row["content"][passage["start"] : passage["end"]] == "an index"


def test_the_streamlit_chat_stores_its_thumbs(installation, env, browser):
    programs, port = python_with("streamlit", "streamlit==1.68.0"), free_port()
    command = [programs / "streamlit", "run", EXAMPLES / "streamlit_chat.py"]
    command += [f"--server.port={port}", "--server.address=127.0.0.1", "--server.headless=true"]
    command += ["--browser.gatherUsageStats=false", "--browser.serverAddress=127.0.0.1"]
    with serving(command, port, **env) as url, watched_page(browser) as page:
        page.goto(url)
        page.get_by_placeholder("Ask").fill("Why?")
        page.keyboard.press("Enter")
        thumbs = page.get_by_test_id("stFeedback").locator("button")
        for thumb, stored in [(0, ["like"]), (1, ["dislike"]), (1, [])]:
            thumbs.nth(thumb).click()
            settle(page, lambda s=stored: [r["reaction_type"] for r in exported(installation)] == s)


def test_the_generated_typescript_client_compiles_and_runs(env):
    folder = node_project(EXAMPLES / "typescript-client")
    done = subprocess.run(
        ["npm", "start"], cwd=folder, env=os.environ | QUIET | env, capture_output=True, text=True
    )
    assert done.stdout.endswith("chat/42#1 has 1 like\n"), done.stdout + done.stderr
