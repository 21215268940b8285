"""The installed command does the main job, far from the checkout."""

import shutil
import subprocess
import sys

import pytest
import requests

from tests.support.main_job import do_the_main_job
from tests.support.packaging import ROOT, build_wheel, install, install_quickly
from tests.support.processes import Installation, program

pytestmark = pytest.mark.slow

START = "import django, sys; django.setup(); import chat_engine.urls, {}; print(*sys.modules)"
LOAD = {
    "": START.format("reactions.emoji"),
    "atproto": START.format("reactions.atproto.firehose"),
    "grpc": START.format("reactions.rpc.web, reactions.rpc.native"),
}
# Each extra's app, and a command that needs it.
ASKING = {
    "atproto": (
        "reactions.atproto",
        ["check"],
        {"CHAT_ENGINE_ATPROTO_FIREHOSE_URL": "ws://127.0.0.1:9"},
    ),
    "grpc": ("reactions.rpc", ["serve", "--port=0", "--grpc-port=0"], {}),
}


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


@pytest.mark.parametrize(
    ("source", "installer"), [(build_wheel, install_quickly), (from_git, install)]
)
def test_the_installed_command_does_the_main_job(tmp_path, receiver, source, installer):
    programs = installer(tmp_path, sys.executable, source(tmp_path))
    with Installation(tmp_path, command=str(programs / "chat-engine")) as installation:
        installation.serve()
        do_the_main_job(installation.api, receiver)
        for path in ("/docs", "/admin/login/", "/static/insights/dashboard.css", "/widget/bar.js"):
            assert requests.get(installation.url + path).status_code == 200


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return build_wheel(tmp_path_factory.mktemp("wheel"))


@pytest.mark.parametrize("extra", ["", "atproto", "grpc"])
def test_each_extra_is_there_only_once_it_is_installed(tmp_path, wheel, extra):
    programs = install_quickly(tmp_path, sys.executable, f"{wheel}[{extra}]" if extra else wheel)
    with Installation(tmp_path, command=str(programs / "chat-engine")) as installation:
        installation.env["DJANGO_SETTINGS_MODULE"] = "chat_engine.settings"
        loaded = subprocess.check_output(
            [programs / "python", "-c", LOAD[extra]], env=installation.env, cwd=tmp_path, text=True
        ).split()
        for name, (app, arguments, env) in ASKING.items():
            assert (app in loaded) == (name == extra)
            if name != extra:
                [line] = installation.run(*arguments, **env).stderr.splitlines()
                assert f"pip install 'chat-engine-reactions[{name}]'" in line
