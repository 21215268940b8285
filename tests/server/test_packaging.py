"""The installed command does the main job, far from the checkout."""

import shutil
import subprocess
import sys

import pytest
import requests

from tests.support.main_job import do_the_main_job
from tests.support.packaging import ROOT, build_wheel, install, only_in_ci
from tests.support.processes import Installation, program


def from_git(folder):
    """A repository of the working tree, so that uncommitted changes are tested too."""
    git = [program("git"), "-c", "user.name=test", "-c", "user.email=test@example.com"]
    repository = folder / "repository"
    shutil.copytree(
        ROOT, repository, ignore=shutil.ignore_patterns(".*", "__pycache__", "node_modules")
    )
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Snapshot"]):
        subprocess.run([*git, *arguments], cwd=repository, check=True, capture_output=True)
    return f"git+{repository.as_uri()}"


@only_in_ci
@pytest.mark.parametrize("source", [build_wheel, from_git])
def test_the_installed_command_does_the_main_job(tmp_path, receiver, source):
    programs = install(tmp_path, sys.executable, source(tmp_path))
    with Installation(tmp_path, command=str(programs / "chat-engine")) as installation:
        installation.serve()
        do_the_main_job(installation.api, receiver)
        for path in ("/docs", "/admin/login/", "/static/insights/dashboard.css", "/widget/bar.js"):
            assert requests.get(installation.url + path).status_code == 200
        modules = installation.output_of(
            "shell", "-c", "import sys, chat_engine.urls; print(*sys.modules)"
        )
        assert "reactions.emoji" in modules
        assert "reactions.atproto" not in modules
        asked = installation.run("check", CHAT_ENGINE_ATPROTO_FIREHOSE_URL="ws://127.0.0.1:9")
        assert "[atproto]" in asked.stderr
        [line] = installation.run("serve", "--port=0", "--grpc-port=0").stderr.splitlines()
        assert "[grpc]" in line
