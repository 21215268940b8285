"""A team follows docs/django.md in its own project, with the built wheel."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.api import Api, new_id, ok
from tests.support.browsing import watched_page
from tests.support.databases import external_postgres
from tests.support.packaging import ROOT, build_wheel, install_quickly
from tests.support.processes import Installation, Process, listens, over_http
from tests.support.services import Redis

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
BEFORE_THE_EXAMPLE = """
from project.models import Person
user = Person.objects.create_superuser("ada")
session_id, message_id = "{}", "{}"
"""


def python_for_django_6():
    candidates = [sys.executable, *map(shutil.which, ("python3.14", "python3.13", "python3.12"))]
    candidates += sorted(Path.home().glob(".pyenv/versions/3.1[2-9]*/bin/python"), reverse=True)
    probe = "import sys, ensurepip; sys.exit(sys.version_info < (3, 12))"
    for python in filter(None, candidates):
        if subprocess.run([python, "-c", probe], capture_output=True).returncode == 0:
            return python
    return pytest.skip("Django 6 needs Python 3.12 or newer, and there is none")


def follow_the_docs(folder):
    """Appends each block to the file that its first line names. Returns the example's code."""
    shutil.copytree(HERE / "project", folder / "project")
    (folder / "project/templates").mkdir()
    blocks = re.findall(
        r"```\w+\n(?:# |\{# )(\S+).*?\n(.*?)```", (ROOT / "docs/django.md").read_text(), re.S
    )
    for name, code in blocks:
        with (folder / "project" / name).open("a") as file:
            file.write(code)
    return (folder / "project/example.py").read_text()


@pytest.mark.parametrize("django", ["5.2", "6"])
def test_the_apps_work_inside_a_host_project(tmp_path, receiver, browser, django):
    python = sys.executable if django == "5.2" else python_for_django_6()
    programs = install_quickly(tmp_path, python, build_wheel(tmp_path), f"django=={django}.*")
    example, message = follow_the_docs(tmp_path), new_id()
    with external_postgres(tmp_path) as postgres, Redis(tmp_path) as redis:
        env = {"DATABASE_URL": postgres.url, "CELERY_BROKER_URL": redis.url, "MESSAGE": message}
        env |= {"DJANGO_SETTINGS_MODULE": "project.settings", "PYTHONPATH": str(tmp_path)}
        with Installation(tmp_path, str(programs / "django-admin"), **env) as host:
            host.output_of("check", "--fail-level", "WARNING")
            host.output_of("makemigrations", "project")
            host.output_of("makemigrations", "--check")
            host.output_of("migrate")
            host.start("runserver", "--noreload", str(host.port)).wait_until(
                lambda: listens(host.port)
            )
            worker = [programs / "celery", "-A", "project", "worker", "--concurrency", "2"]
            host.processes.append(Process(worker, env=host.env, cwd=tmp_path))
            api = Api(over_http(f"{host.url}/reactions"), host.output_of("create_key", "tests"), "")
            ok(api.service.put("/webhooks/analytics", {"url": receiver.url}))

            said = host.output_of(
                "shell", "-v0", "-c", BEFORE_THE_EXAMPLE.format(new_id(), message) + example
            )
            assert said.splitlines() == ["1 changed to like", "1"]
            cookie = host.output_of("shell", "-v0", "-c", (HERE / "check.py").read_text())

            with watched_page(browser) as page:
                page.context.add_cookies([{"name": "sessionid", "value": cookie, "url": host.url}])
                page.goto(f"{host.url}/chat/{message}/")
                page.get_by_role("button", name="Like", exact=True).click()
                expect(page.get_by_role("button", name="Like, 1")).to_be_visible()
                assert [p["reaction_type"] for p in receiver.wait_for(3)] == [
                    "like",
                    "dislike",
                    "like",
                ]
    assert not os.path.exists(tmp_path / "data")  # noqa: PTH110
