"""A real ONNX model that needs no download. A text's vector is the mean of its known words'."""

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper
from tokenizers import Tokenizer, models, normalizers, pre_tokenizers

TOPICS = {
    "cut": "cut truncated unfinished halfway incomplete stopped",
    "slow": "slow laggy waiting sluggish forever delay",
    "rude": "rude arrogant impolite insulting mean harsh",
    "eggs": "egg boil omelette yolk fry scramble",
    "cars": "car engine brake tyre clutch diesel",
}
ODD = ["zebra", "quartz", "violin"]


def build(folder):
    dice = np.random.default_rng(1)
    vectors = {"[UNK]": dice.normal(size=128) / 100} | {word: dice.normal(size=128) for word in ODD}
    for words in TOPICS.values():
        centre = dice.normal(size=128)
        vectors |= {word: centre + dice.normal(size=128) for word in words.split()}
    tokenizer = Tokenizer(models.WordLevel({w: n for n, w in enumerate(vectors)}, "[UNK]"))
    tokenizer.normalizer, tokenizer.pre_tokenizer = (
        normalizers.Lowercase(),
        pre_tokenizers.Whitespace(),
    )
    tokenizer.save(str(folder / "tokenizer.json"))
    graph = helper.make_graph(
        [helper.make_node("Gather", ["table", "input_ids"], ["words"])],
        "tiny",
        [helper.make_tensor_value_info("input_ids", TensorProto.INT64, ["texts", "tokens"])],
        [helper.make_tensor_value_info("words", TensorProto.FLOAT, ["texts", "tokens", 128])],
        [numpy_helper.from_array(np.array([*vectors.values()], np.float32), "table")],
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    onnx.save(model, folder / "model.onnx")
    return str(folder)
