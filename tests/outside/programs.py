"""Outside programs, installed once into .outside, and run with their telemetry off."""

import hashlib
import os
import shutil
import socket
import sys
from contextlib import contextmanager, suppress

import requests

from tests.support.packaging import ROOT, install, run
from tests.support.processes import Process, listens, program

HERE = ROOT / "tests/outside"
QUIET = {"DO_NOT_TRACK": "1", "npm_config_update_notifier": "false", "npm_config_audit": "false"}


def once(name, pins, build):
    """The folder that `build` has filled. It is made again when the pins change."""
    folder = ROOT / ".outside" / name
    stamp = folder / f".done-{hashlib.sha256(repr(pins).encode()).hexdigest()[:12]}"
    if not stamp.exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        build(folder)
        stamp.touch()
    return folder


def python_with(name, *pins):
    """The folder of programs of an environment that has these packages."""
    return once(name, pins, lambda folder: install(folder, sys.executable, *pins)) / "venv/bin"


def npm(folder, *arguments):
    run(program("npm"), "--prefix", folder, "--no-audit", "--no-fund", *arguments)


def node_project(source, after_install=lambda folder: None):
    """A fresh copy of a folder with a package.json, and its packages."""

    def build(folder):
        shutil.copy(source / "package.json", folder)
        npm(folder, "install", "--ignore-scripts")
        after_install(folder)

    folder = once(source.name, (source / "package.json").read_text(), build)
    return shutil.copytree(source, folder, dirs_exist_ok=True)


@contextmanager
def serving(command, port, cwd=None, **env):
    process = Process(command, cwd=cwd, env=os.environ | QUIET | env)
    try:
        process.wait_until(lambda: listens(port))
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        print(process.output[-3000:])


@contextmanager
def walled_in(command, port, ready_path, cwd, **env):
    """For a server that would listen on, or call, addresses other than loopback."""
    wall = [program("unshare"), "--net", "--map-root-user", sys.executable, HERE / "walled.py"]
    url = f"http://127.0.0.1:{port}"

    def is_ready():
        with suppress(requests.RequestException):
            return requests.get(url + ready_path, timeout=5).ok

    with socket.create_server(("127.0.0.1", port)) as door:
        command = [*wall, str(door.fileno()), str(port), *command]
        process = Process(command, cwd=cwd, env=os.environ | QUIET | env, pass_fds=[door.fileno()])
    try:
        process.wait_until(is_ready)
        yield url
    finally:
        process.kill()
        print(process.output[-3000:])
