import re
import subprocess
import sys

import pytest

from chat_engine.conversations.services import sessions
from tests.support.packaging import ROOT

WRONG = """from chat_engine.parts import Point
before_change = Point[[str], None]("hooks")
@before_chance.add
def misspelt(session: str) -> None: ...
@before_change.add
def wrong_argument(session: int) -> None: ...
@before_change.add
def right(session: str) -> None: ...
before_change.each("a session", "too much")
"""


def test_mypy_sees_a_wrong_name_or_argument(tmp_path):
    command = [sys.executable, "-m", "mypy", "--config-file=", f"--cache-dir={tmp_path}"]
    done = subprocess.run([*command, "-c", WRONG], cwd=ROOT, capture_output=True, text=True)
    assert re.findall(r":(\d+): error", done.stdout) == ["3", "5", "9"], done


def test_a_function_that_would_never_be_called_is_refused():
    with pytest.raises(TypeError, match=r"hooks\.py"):
        sessions.before_change.add(lambda session, changes: None)
