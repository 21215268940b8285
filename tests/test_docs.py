"""The manual's `sh` blocks are run as they stand, each page's after those of api.md."""

import re
import subprocess
from pathlib import Path

import pytest

from chat_engine import conf
from tests.support.images import image
from tests.support.packaging import ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "docs/examples/README.md"])
STRICT = """
set -euo pipefail
curl() { command curl --silent --show-error --fail-with-body "$@"; }
"""


def examples(page):
    return "".join(re.findall(r"```sh\n(.*?)```", page.read_text(), re.S))


@pytest.mark.parametrize(
    "page",
    [p for p in sorted(ROOT.glob("docs/*.md")) if examples(p) and p.name != "tutorial.md"],
    ids=lambda p: p.name,
)
def test_a_pages_examples_run(page, server, receiver):
    (server.folder / "cat.png").write_bytes(image())
    script = examples(ROOT / "docs/api.md")
    if page.name != "api.md":
        # Its commands have been tried by then, and each takes a second.
        script = script.replace("$(chat-engine create-key backend)", server.api.key)
        script = script.replace("$(chat-engine token alice)", server.api.token("alice")) + examples(
            page
        )
    env = {**server.env, "HOOK_URL": receiver.url}
    env["PATH"] = f"{Path(server.command).parent}:{env['PATH']}"
    done = subprocess.run(
        ["bash", "-c", STRICT + script.replace("http://127.0.0.1:8000", server.url)],
        cwd=server.folder,
        env=env,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-500:] + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text()):
        target = page.parent / path
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_every_setting_is_documented():
    source = "".join(path.read_text() for path in (ROOT / "chat_engine").rglob("*.py"))
    used = {*conf.ALL, *re.findall(r'"(CHAT_ENGINE_[A-Z_]+)"', source)}
    assert used == set(
        re.findall(r"`(CHAT_ENGINE_[A-Z_]+)`", (ROOT / "docs/settings.md").read_text())
    )
