import base64
import os
import resource
import subprocess
from datetime import datetime
from pathlib import Path
from uuid import UUID

import psutil
import pytest
import requests
from hypothesis import given, settings
from hypothesis import strategies as st

from chat_engine.api.paging import decode_cursor, encode_cursor
from chat_engine.errors import InvalidField
from tests.api.test_every_route import furnish
from tests.support.api import new_id, ok, refused
from tests.support.images import image
from tests.support.packaging import ROOT

MB = 2**20
MEMORY_CAP = 832 * MB
KINDS = (datetime, UUID, int, str)
GOOD = '["2026-01-31T09:30:00.000000Z","3e55a6e0-0000-4000-8000-000000000001",7,"é"]'


@settings(max_examples=1500)
@given(st.integers(0, len(GOOD)), st.integers(0, 30), st.text(max_size=8), st.booleans())
def test_any_cursor_is_refused_or_is_one_that_we_could_have_made(at, dropped, added, encoded):
    text = GOOD[:at] + added + GOOD[at + dropped :]
    cursor = base64.urlsafe_b64encode(text.encode()).decode().rstrip("=") if encoded else text
    try:
        key = decode_cursor(cursor, *KINDS)
    except InvalidField as problem:
        assert problem.errors[0][0] == "cursor"
    else:
        assert (tuple(map(type, key)), encode_cursor(*key)) == (KINDS, cursor)


@pytest.mark.slow
@pytest.mark.parametrize("caller", ["service", "user"])
def test_schemathesis_finds_no_fault(installation, caller):
    """Without a worker, so nothing is ever sent to the addresses that it makes up.

    For a long run: FUZZ_EXAMPLES=200 FUZZ_SEED=2 make test ARGS="-k schemathesis"
    """
    installation.env |= {"CHAT_ENGINE_LOG_LEVEL": "error", "CHAT_ENGINE_EMOJI_RATE": "off"}
    installation.serve("--only", "web")
    api = installation.api
    names = furnish(api)
    # Real ids most of the time, or nearly every request would end at a 404.
    known = "".join(
        f'[dictionaries.{name}]\nvalues = ["{value}"]\n' for name, value in names.items()
    )
    uses = "".join(f'"{name}" = {{ dictionary = "{name}", probability = 0.8 }}\n' for name in names)
    config = installation.folder / "schemathesis.toml"
    config.write_text(f"{(ROOT / 'schemathesis.toml').read_text()}{known}[parameters]\n{uses}")
    credential = api.key if caller == "service" else api.token("mod", 86400)
    done = subprocess.run(
        [
            *(Path(installation.command).with_name("schemathesis"), "--config-file", config, "run"),
            *(
                f"{installation.url}/openapi.json",
                "--header",
                f"Authorization: Bearer {credential}",
            ),
            *("--seed", os.environ.get("FUZZ_SEED", "1"), "--generation-database", "none"),
            *("--max-examples", os.environ.get("FUZZ_EXAMPLES", "4")),
            *([] if "FUZZ_EXAMPLES" in os.environ else ["--phases", "fuzzing"]),
        ],
        cwd=installation.folder,
        capture_output=True,
        text=True,
    )
    print(done.stdout)
    assert done.returncode == 0, done.stderr


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="needs Linux")
@pytest.mark.slow
def test_every_size_limit_holds_under_a_memory_cap(installation):
    serve, api = installation.serve("--only", "web", "--workers", "1"), installation.api
    [web] = [p for p in serve.without_postgres() if not p.children()]
    web.rlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
    names = furnish(api)
    space, session, message = (names[f"{kind}_id"] for kind in ("space", "session", "message"))
    alice = api.user("alice")

    for caller, method, path, limit in [
        (alice, "POST", f"/messages/{message}/reaction", MB // 16),
        (api.service, "PUT", f"/sessions/{session}", MB),
        (api.service, "PUT", f"/messages/{message}", 32 * MB),
        (alice, "POST", f"/spaces/{space}/records", MB),
        (api.service, "POST", "/messages", 32 * MB),
    ]:
        # The most objects that fit.
        densest = b"[" + b"{}," * (min(limit, 10 * MB) // 3 - 2) + b"{}]"
        for wrap in (bytes, lambda body: iter([body])):
            assert "JSON object" in refused(caller.request(method, path, data=wrap(densest)), 400)
            assert str(limit) in refused(
                caller.request(method, path, data=wrap(densest.ljust(limit + 1))), 413
            )
    assert "commas" in refused(api.service.post("/messages", data=b"[" + b"{}," * 10 * MB), 413)
    refused(alice.upload(space, "heavy", image().ljust(MB)), 413)
    assert "limit" in refused(alice.upload(space, "vast", image(size=(6000, 6000))), 400)
    refused(requests.post(f"{installation.url}/admin/login/", files={"file": bytes(MB + 1)}), 413)

    def endless():
        yield from [b" " * MB] * (2 * MEMORY_CAP // MB)

    # Either the answer arrives, or the server hangs up on the rest.
    try:
        refused(api.service.post("/messages", data=endless()), 413)
    except requests.ConnectionError:
        assert web.is_running()

    draft = {"session_id": session, "role": "user", "content": "x" * 10_000}
    ok(
        api.service.post(
            "/messages", {"messages": [{**draft, "message_id": new_id()} for _ in range(1000)]}
        )
    )
    ok(api.service.put(f"/sessions/{session}", {"members": [f"{n:90}" for n in range(10_000)]}))
    assert len(alice.all(f"/sessions/{session}/messages?limit=1000")) == 1001
    assert web.is_running()
