"""The training exports, read by TRL's own functions."""

import json
import sys

from tests.outside.programs import once
from tests.support.api import ok
from tests.support.packaging import install, run

PINS = ("datasets==5.2.0", "transformers==5.23.0", "jinja2==3.1.6")
TRL = "trl==1.16.0"
CHECK = """
import json, os, sys
os.environ.update(HF_HUB_OFFLINE="1", HF_HUB_DISABLE_TELEMETRY="1", HF_HOME=sys.argv[1])
from datasets import Dataset
from tokenizers import Tokenizer, models
from transformers import PreTrainedTokenizerFast
from trl.data_utils import apply_chat_template, is_conversational, unpair_preference_dataset

tokenizer = PreTrainedTokenizerFast(tokenizer_object=Tokenizer(models.BPE()))
tokenizer.chat_template = (
    "{% for m in messages %}<{{ m.role }}>{{ m.content }}</>{% endfor %}"
    "{% if add_generation_prompt %}<assistant>{% endif %}"
)
labels, pairs = (Dataset.from_json(f"{sys.argv[1]}/chat-{n}") for n in ("labels", "pairs"))
rows = [*labels, *unpair_preference_dataset(pairs)]
assert all(map(is_conversational, [*rows, *pairs]))
with open(f"{sys.argv[1]}/templated", "w") as file:
    json.dump([apply_chat_template(row, tokenizer) for row in rows], file)
"""


def trl_python():
    def build(folder):
        run(install(folder, sys.executable, *PINS) / "pip", "install", "-q", "--no-deps", TRL)

    return once("trl", (PINS, TRL), build) / "venv/bin/python"


def test_trl_templates_each_turn_of_each_example(api, tmp_path):
    session, turn = api.session(visibility="public"), None
    for role, text in [
        ("system", "Be brief"),
        ("user", "Hi"),
        ("assistant", "Hé"),
        ("user", "2+2?"),
    ]:
        turn = api.message(session, role=role, content=text, parent_message_id=turn)
    wrong = api.message(session, content="5", parent_message_id=turn)
    ok(api.user("ann").react(wrong, "dislike"))
    ok(api.service.put(f"/messages/{wrong}/review", {"correction": "4"}))
    for name in ("chat-labels", "chat-pairs"):
        (tmp_path / name).write_bytes(api.service.get(f"/export?format={name}").getvalue())

    run(trl_python(), "-c", CHECK, tmp_path)

    prompt = "<system>Be brief</><user>Hi</><assistant>Hé</><user>2+2?</><assistant>"
    assert json.loads((tmp_path / "templated").read_text()) == [
        {"prompt": prompt, "completion": f"{answer}</>", "label": label}
        for answer, label in [("5", False), ("4", True), ("5", False)]
    ]
