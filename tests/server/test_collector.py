import subprocess
import sys

COMPARE = """
import gc
from chat_engine.cli import main

usual = gc.get_threshold()
main()
print(gc.get_threshold() == usual)
"""


def test_a_command_leaves_the_garbage_collector_its_usual_threshold(installation):
    command = [sys.executable, "-c", COMPARE, "version"]
    assert subprocess.check_output(command, env=installation.env, text=True).split()[-1] == "True"
