"""The training exports, read by TRL's own functions."""

import json
import sys

from tests.insights.test_exports import download
from tests.outside.programs import HERE, once
from tests.support import untidy
from tests.support.packaging import install, run

PINS = ("datasets==5.2.0", "transformers==5.23.0", "jinja2==3.1.6")
TRL = "trl==1.16.0"


def trl_python():
    def build(folder):
        run(install(folder, sys.executable, *PINS) / "pip", "install", "-q", "--no-deps", TRL)

    return once("trl", (PINS, TRL), build) / "venv/bin/python"


def test_real_templates_take_every_record_of_untidy_chats_and_lose_no_turn(
    api, tmp_path, monkeypatch
):
    untidy.talk(api, 200)
    for name in ("chat-labels", "chat-pairs"):
        (tmp_path / name).write_bytes(download(api, f"format={name}"))
    for name, value in {"HUB_OFFLINE": 1, "HUB_DISABLE_TELEMETRY": 1, "HOME": tmp_path}.items():
        monkeypatch.setenv(f"HF_{name}", str(value))

    run(trl_python(), HERE / "templating.py", tmp_path)

    for name, examples in json.loads((tmp_path / "templated").read_text()).items():
        print(name, len(examples))
        assert len(examples) > 50
        for row, texts in examples:
            whole = texts["prompt"] + texts.get("completion", texts.get("chosen"))
            for turn in row["prompt"] + row.get("completion", row.get("chosen")):
                assert turn.get("tool_calls") or turn["content"].strip() in whole, name
                assert not turn.get("tool_calls") or "Oslo" in whole, name
