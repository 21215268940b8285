import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build_wheel(folder):
    run(
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--installer=uv",
        "--outdir",
        folder / "dist",
        ROOT,
    )
    return next((folder / "dist").glob("*.whl"))


def install(folder, python, *requirements):
    """Into an empty environment. Returns its folder of programs."""
    run(python, "-m", "venv", folder / "venv")
    run(folder / "venv/bin/pip", "install", "--quiet", "--no-compile", *requirements)
    return folder / "venv/bin"


def install_quickly(folder, python, *requirements):
    """The same by uv, which takes seconds where pip takes half a minute."""
    uv = [sys.executable, "-m", "uv", "--quiet"]
    run(*uv, "venv", "--no-python-downloads", "--python", python, folder / "venv")
    run(*uv, "pip", "install", "--python", folder / "venv/bin/python", *requirements)
    return folder / "venv/bin"
