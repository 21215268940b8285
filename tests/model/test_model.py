"""The product against a plain model of the manual. A failure prints the steps that led to it."""

import os
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from tests.model.machine import Machine
from tests.support.packaging import ROOT

pytestmark = pytest.mark.usefixtures("transactional_db")


def run(first_seed, stories, steps):
    chosen = settings(
        max_examples=stories,
        stateful_step_count=steps,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate],
        report_multiple_bugs=False,
    )
    run_state_machine_as_test(seed(first_seed)(lambda: Machine()), settings=chosen)


def test_the_product_does_what_the_manual_says():
    run(0, stories=10, steps=30)


@pytest.mark.slow
def test_it_does_so_in_many_long_stories():
    run(int(os.environ.get("MODEL_SEED", 1)), int(os.environ.get("MODEL_STORIES", 60)), steps=60)


def test_the_model_knows_nothing_of_the_product():
    script = "import sys, tests.model.readings, tests.model.world; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert not {"chat_engine", "reactions", "webhooks", "django"} & set(loaded)
