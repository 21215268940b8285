"""The previous release, installed from git."""

import subprocess
import sys

import pytest

from tests.support.packaging import ROOT, install_quickly

PREVIOUS = "ef2e241"


def install_previous(folder):
    """Returns its command."""
    source = folder / "source"
    source.mkdir()
    archive = subprocess.run(["git", "archive", PREVIOUS], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"This needs a clone with its history: {archive.stderr.decode()}")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=source, check=True)
    pins = source / "requirements.txt"
    return str(install_quickly(folder, sys.executable, "-r", pins, source) / "chat-engine")
