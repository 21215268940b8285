"""connect-es and Google's gRPC-Web client in Chromium, from another origin."""

import sys
from pathlib import Path

import pytest

from tests.outside.programs import node_project
from tests.support.browsing import watched_page
from tests.support.packaging import ROOT, run

NOT_FOUND = 5


@pytest.mark.parametrize("protocol", ["connect", "web", "google", "google-binary"])
def test_the_four_calls_see_what_rest_sees(installation, browser, receiver, protocol):
    folder = node_project(Path(__file__).with_name("connect"))
    programs = folder / "node_modules/.bin"
    generate = [f"--plugin={programs}/protoc-gen-es", f"--es_out={folder}", "reactions.proto"]
    run(sys.executable, "-m", "grpc_tools.protoc", f"-I{ROOT}/reactions/rpc", *generate)
    run(programs / "esbuild", folder / "client.js", "--bundle", f"--outfile={folder}/bundle.js")
    installation.env["CHAT_ENGINE_CORS_ORIGINS"] = receiver.url.removesuffix("/hook")
    installation.serve()
    api, message = installation.api, installation.api.message()

    with watched_page(browser) as page:
        receiver.behave = lambda request: request.answer(200, b"<p>", Content_Type="text/html")
        page.goto(receiver.url)
        page.add_script_tag(path=folder / "bundle.js")
        asked = {"baseUrl": installation.url, "token": api.token("ann"), "message": message}
        seen = page.evaluate("run", asked | {"protocol": protocol})

    query = f"/emoji-reactions?message_id={message}&block_id=main&start=0&end=5"
    rest = [[each["id"], each["emoji"]] for each in api.service.all(query)]
    assert seen == {
        "pages": [rest[:2], rest[2:]],
        "emojiCounts": {"🎉": 1, "👀": 1, "🔥": 1},
        "failure": [NOT_FOUND, "google.rpc.ErrorInfo"],
    }
