"""Puts every record of FOLDER/chat-labels and chat-pairs through chat templates that TRL ships."""

import json
import sys
from pathlib import Path

import trl
from datasets import Dataset
from tokenizers import Tokenizer, models
from transformers import PreTrainedTokenizerFast
from trl.data_utils import apply_chat_template, is_conversational

# The first two know no tools, and raise unless the user and the assistant alternate.
STRICT = ("gemma3", "cohere")
WITH_TOOLS = ("qwen2_5", "qwen3", "qwen3_6", "glm4moe", "gemma4", "nemotron_3_nano", "llama3_1")


def suits(name, row):
    turns = [turn for key in row if key not in ("tools", "label") for turn in row[key]]
    most_calls = max(len(turn.get("tool_calls") or ()) for turn in turns)
    return most_calls <= (0 if name in STRICT else 1 if name == "llama3_1" else 99)


rows = [row for n in ("labels", "pairs") for row in Dataset.from_json(f"{sys.argv[1]}/chat-{n}")]
assert all(map(is_conversational, rows))
tokenizer = PreTrainedTokenizerFast(tokenizer_object=Tokenizer(models.BPE()), bos_token="<s>")
texts = {}
for name in (*STRICT, *WITH_TOOLS):
    tokenizer.chat_template = (
        Path(trl.__file__).with_name("chat_templates").joinpath(f"{name}.jinja").read_text()
    )
    texts[name] = [
        (
            row,
            apply_chat_template(row, tokenizer, tools=None if name in STRICT else row.get("tools")),
        )
        for row in rows
        if suits(name, row)
    ]
Path(sys.argv[1], "templated").write_text(json.dumps(texts))
