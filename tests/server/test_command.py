import re
from importlib.metadata import version
from pathlib import Path

import pytest
import requests

import chat_engine


def test_the_version_and_the_help_are_ours_and_make_no_database(installation):
    assert installation.output_of("--version") == f"chat-engine {version('chat-engine-reactions')}"
    listed = re.findall(r"^  (\S+)", installation.output_of("--help"), re.MULTILINE)
    root = Path(chat_engine.__file__).parents[1]
    ours = {
        path.stem.replace("_", "-")
        for package in ("chat_engine", "reactions", "webhooks")
        for path in (root / package).glob("**/management/commands/[a-z]*.py")
    }
    assert set(listed) - ours == {"createsuperuser", "migrate"}
    assert ours - set(listed) == {"dumpdata", "mirror-rows"}
    assert "--read-only" in installation.output_of("help", "create-key")
    assert "dbshell" in installation.output_of("help", "--commands")

    slip = installation.run("create-kye")
    assert (slip.returncode, slip.stderr.strip()[-24:]) == (1, "Did you mean create-key?")
    assert not (installation.folder / "data/postgres").exists()


@pytest.mark.slow
def test_an_invitation_leads_to_the_running_server(server):
    assert requests.get(f"{server.url}/").url == f"{server.url}/admin/login/?next=/admin/"
    link = server.output_of("invite", "ann@example.com", "--role", "viewer")
    assert "Join as viewer" in requests.get(link).text
    server.output_of("createsuperuser", "--noinput", "--username=root", "--email=r@example.com")
    assert [(each["actor"], each["action"]) for each in server.api.service.all("/audit")] == [
        ("command createsuperuser", "staff.create"),
        ("command invite", "staff.invite"),
    ]
    assert link.split("/")[-2] not in server.processes[0].output


def test_half_a_single_sign_on_is_refused(installation):
    done = installation.run("check", CHAT_ENGINE_OIDC_ISSUER="https://id.example")
    assert (done.returncode, done.stderr.count("CHAT_ENGINE_OIDC_CLIENT_ID")) == (1, 1)
