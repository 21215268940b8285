import pytest
from playwright.sync_api import expect

from tests.support.browsing import watched_page
from tests.support.waiting import eventually

PAGE = """
    <chat-reactions message-id="{post}"></chat-reactions>
    <script type="module">
      import {{ configure }} from "{engine}/widget/chat-reactions.js";
      const repo = {{ createRecord, deleteRecord }};
      const atproto = {{ did: "{did}", com: {{ atproto: {{ repo }} }} }};
      configure({{ token: "{token}", atproto }});
      window.told = [];
      for (const type of ["chat-emoji", "chat-error"])
        addEventListener(type, ({{ detail }}) => told.push(detail.code ?? detail.reacted));
    </script>
"""


@pytest.fixture
def visit(scene, browser, receiver):
    """Its agent writes to the repository, and the test says when the firehose tells of it."""
    with watched_page(browser) as page:

        def visit(repo):
            def create(asked):
                return {
                    "data": {
                        "uri": f"at://{repo.did}/{scene.write(repo, asked['record'], heard=False)}"
                    }
                }

            page.expose_function("createRecord", create)
            page.expose_function(
                "deleteRecord", lambda a: scene.write(repo, None, f"{a['collection']}/{a['rkey']}")
            )
            names = {"post": scene.post, "engine": scene.server.url, "did": repo.did}
            html = PAGE.format(token=scene.api.token(repo.did), **names).encode()
            receiver.behave = lambda request: request.answer(200, html, Content_Type="text/html")
            page.goto(receiver.url)
            return page

        yield visit


def announce(scene, page, repo, count):
    eventually(lambda: page.wait_for_timeout(10) or len(repo.records) == count)
    scene.network.send("#commit", **repo.commit(dict([max(repo.records.items())])))


def test_a_click_shows_at_once_and_settles_when_the_index_confirms_it(scene, visit):
    ann = scene.member()
    scene.react(scene.member(), "U+2764 U+FE0F")
    scene.reaches("❤️")
    page = visit(ann)
    chip = page.get_by_role("button").filter(has_text="❤️")
    chip.click()
    expect(chip).to_contain_text("2")
    assert (page.evaluate("told"), scene.emoji()) == ([], ["❤️"])
    announce(scene, page, ann, 1)
    page.wait_for_function("told.length === 1")
    assert scene.emoji() == ["❤️", "❤️"]

    chip.click()
    page.wait_for_function("told.length === 2")
    assert (page.evaluate("told"), ann.records, scene.emoji()) == ([True, False], {}, ["❤️"])


def test_a_refused_record_is_taken_back(scene, visit):
    ann = scene.member()
    for number in range(5):
        scene.react(ann, f"U+1F60{number}")
    scene.react(scene.member())
    scene.settle()
    page = visit(ann)
    chip = page.get_by_role("button").filter(has_text="👍")
    chip.click()
    announce(scene, page, ann, 6)
    page.wait_for_function("told[0] === 'RATE_LIMIT_EXCEEDED'")
    expect(chip).to_have_attribute("aria-pressed", "false")
    assert len(ann.records) == 5
