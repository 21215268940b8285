"""Texts as unit vectors, by a sentence-embedding model in ONNX Runtime."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import onnxruntime
import tokenizers
from numpy.typing import NDArray

DEFAULT = "Xenova/all-MiniLM-L6-v2@751bff37182d3f1213fa05d7196b954e230abad9"
# The first is a quarter of the size, and about twice as fast.
FILES = ("onnx/model_quantized.onnx", "onnx/model.onnx", "model_quantized.onnx", "model.onnx")
MOST_TOKENS, TOKENS_AT_ONCE = 128, 1024

Vectors = NDArray[np.float32]


class Model:
    def __init__(self, name: str) -> None:
        """A folder, `default`, or a name on Hugging Face, which may end in `@REVISION`."""
        name = DEFAULT if name == "default" else name
        tokenizers.set_max_threads(1)
        self._tokenizer = tokenizers.Tokenizer.from_file(_file(name, ["tokenizer.json"])).compile()
        onnxruntime.disable_telemetry_events()
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 4
        self._session = onnxruntime.InferenceSession(
            _file(name, FILES), options, providers=["CPUExecutionProvider"]
        )

    def embed(self, texts: Sequence[str]) -> Vectors:
        cut = tokenizers.Truncation(MOST_TOKENS)
        tokens = [tuple(self._tokenizer.encode(t, padding=None, truncation=cut).ids) for t in texts]
        # Texts of one length need no padding.
        by_length = defaultdict(list)
        for each in dict.fromkeys(tokens):
            by_length[len(each)].append(each)
        found: dict[tuple[int, ...], Vectors] = {}
        for length, alike in by_length.items():
            for start in range(0, len(alike), step := TOKENS_AT_ONCE // max(length, 1)):
                batch = alike[start : start + step]
                found.update(zip(batch, self._run([each or (0,) for each in batch]), strict=True))
        return np.stack([found[each] for each in tokens])

    def _run(self, batch: list[tuple[int, ...]]) -> Vectors:
        ids = np.array(batch, np.int64)
        given = {"input_ids": ids, "attention_mask": ids * 0 + 1, "token_type_ids": ids * 0}
        inputs = {each.name: given[each.name] for each in self._session.get_inputs()}
        output = self._session.run(None, inputs)[0]
        pooled = output.mean(axis=1) if output.ndim == 3 else output
        if not np.isfinite(pooled).all():
            raise ValueError("It gave numbers that are not finite.")
        unit: Vectors = pooled / np.linalg.norm(pooled, axis=1, keepdims=True).clip(1e-9)
        return unit


def _file(name: str, candidates: Sequence[str]) -> str:
    if (folder := Path(name).expanduser()).is_dir() or name.startswith(("/", ".", "~")):
        found = next((folder / each for each in candidates if (folder / each).is_file()), None)
    else:
        found = _downloaded(name, candidates)
    if not found:
        raise FileNotFoundError(f"It has no {' or '.join(candidates)}.")
    return str(found)


def _downloaded(name: str, candidates: Sequence[str]) -> Path | None:
    from huggingface_hub import errors, hf_hub_download

    repository, _, revision = name.partition("@")
    faults = []
    # What is in the cache needs no network, and stays the same model.
    for is_local in (True, False):
        for each in candidates:
            try:
                found = hf_hub_download(
                    repository, each, revision=revision or None, local_files_only=is_local
                )
                return Path(found)
            except (errors.EntryNotFoundError, errors.HfHubHTTPError) as error:
                faults += [] if is_local else [error]
    raise faults[0]
