"""The worker's way to the model. It runs in a process of its own, on one core and at the lowest
priority, so that neither its work nor its crash reaches a webhook. It ends with its pipe.
"""

import os
import pickle
import subprocess
import sys
from typing import Any

QUIET = dict.fromkeys(
    (
        *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "ORT_DISABLE_TELEMETRY"),
        *("HF_HUB_DISABLE_TELEMETRY", "HF_HUB_DISABLE_PROGRESS_BARS"),
    ),
    "1",
)


class ModelFault(Exception):
    pass


class Helper:
    def __init__(self, model: str) -> None:
        self._model = model
        self._process: Any = None

    def start(self) -> None:
        if not self._process:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "reactions.themes.reckoner"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | QUIET,
            )
            self.ask("load", self._model)

    def ask(self, name: str, *arguments: object) -> Any:
        """A method of `Reckoner`."""
        self.start()
        try:
            pickle.dump((name, arguments), self._process.stdin)
            self._process.stdin.flush()
            result, fault = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            result, fault = None, "Its process ended. It may have run out of memory."
        if fault:
            self.stop()
            raise ModelFault(fault)
        return result

    def stop(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            process.communicate()
