"""Real Phoenix and MLflow, and the models of Langfuse's SDK."""

import json
import secrets
import subprocess

import pytest
import requests

from tests.outside.programs import python_with, walled_in
from tests.support.api import ok
from tests.support.processes import free_port
from tests.support.scores import Story
from tests.support.waiting import eventually
from tests.webhooks.conftest import Hook
from tests.webhooks.langfuse import PROMPT, Langfuse

NOON = "2026-01-01T12:00:00Z"
CHECK_SCORES = """
import json, sys
from langfuse.api.core.serialization import convert_and_respect_annotation_metadata as rename
from langfuse.api.scores.types.create_score_request import CreateScoreRequest as Request

for body in json.load(sys.stdin):
    read = Request.model_validate(rename(object_=body, annotation=Request, direction="read"))
    assert read.trace_id == body["traceId"] and not read.model_extra, read
"""
CHECK_ASSESSMENTS = """
import json, sys
from google.protobuf.json_format import ParseDict
from mlflow.entities import Feedback
from mlflow.protos.databricks_tracing_pb2 import Assessment
from mlflow.utils.databricks_tracing_utils import assessment_to_proto
from mlflow.utils.rest_utils import get_single_trace_endpoint_v4

for trace, path, body in json.load(sys.stdin):
    ours = ParseDict(body, Assessment())
    theirs = assessment_to_proto(Feedback(value=1, trace_id=trace))
    assert (ours.trace_id, ours.trace_location) == (theirs.trace_id, theirs.trace_location), ours
    assert get_single_trace_endpoint_v4(*trace.split("/")[1:]) + "/assessments" in path, path
"""


class Phoenix:
    options = {"project": "shop"}

    def __init__(self, url):
        self.url = url
        self.project = f"{url}/v1/projects/shop"

    @staticmethod
    def start(folder, port):
        programs = python_with("phoenix", "arize-phoenix==20.26.1", "opentelemetry-sdk<1.46")
        env = {"HOST": "127.0.0.1", "PORT": str(port), "WORKING_DIR": str(folder)}
        env |= {"TELEMETRY_ENABLED": "false", "ALLOW_EXTERNAL_RESOURCES": "false"}
        env = {f"PHOENIX_{name}": value for name, value in env.items()}
        return walled_in([programs / "phoenix", "serve"], port, "/healthz", folder, **env)

    def trace(self, trace):
        span = {"name": "answer", "span_kind": "LLM", "status_code": "OK"}
        span |= {"start_time": NOON, "end_time": NOON}
        span["context"] = {"trace_id": trace, "span_id": secrets.token_hex(8)}
        ok(requests.post(f"{self.project}/spans", json={"data": [span]}))

    def scores(self, trace):
        found = ok(requests.get(f"{self.project}/trace_annotations?trace_ids={trace}&limit=100"))
        results = [(each["metadata"]["user_id"], each["result"]) for each in found["data"]]
        return [(user, r["score"] == 1, r["explanation"] or "") for user, r in results]


class MLflow:
    options = {}

    def __init__(self, url):
        self.url = url
        self.traces = f"{url}/api/3.0/mlflow/traces"

    @staticmethod
    def start(folder, port):
        command = [python_with("mlflow", "mlflow==3.18.2") / "mlflow", "server", "--workers=1"]
        command += [
            "--host=127.0.0.1",
            f"--port={port}",
            f"--backend-store-uri=sqlite:///{folder}/db",
        ]
        env = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_MODEL_CATALOG_URI": ""}
        env["MLFLOW_SERVER_ENABLE_JOB_EXECUTION"] = "false"
        return walled_in(command, port, "/health", folder, **env)

    def trace(self, trace):
        place = {"type": "MLFLOW_EXPERIMENT", "mlflow_experiment": {"experiment_id": "0"}}
        info = {"trace_id": f"tr-{trace}", "trace_location": place, "request_time": NOON}
        ok(requests.post(self.traces, json={"trace": {"trace_info": info | {"state": "OK"}}}))

    def scores(self, trace):
        info = ok(requests.get(f"{self.traces}/tr-{trace}"))["trace"]["trace_info"]
        return [
            (each["source"]["source_id"], each["feedback"]["value"], each.get("rationale", ""))
            for each in info.get("assessments", [])
        ]


@pytest.fixture(params=[Phoenix, MLflow])
def tool(request, tmp_path_factory):
    with request.param.start(tmp_path_factory.mktemp("tool"), free_port()) as url:
        yield request.param(url)


def test_the_real_tool_ends_equal_to_the_tables(installation, tool):
    installation.serve("--only", "web")
    story = Story(installation.api, tool)
    story.vote("early", story.answer())
    body = {"url": tool.url, "kind": type(tool).__name__.lower(), "options": tool.options}
    hook = Hook(story.service, body)
    worker = installation.start("serve", "--only", "worker")
    assert hook.post("fill") == {"queued": 1}
    story.tell(hook)

    late = story.answer(arrived=False)
    story.vote("ann", late)
    eventually(lambda: "has not arrived" in str(hook.read()["recent_attempts"]))
    tool.trace(story.traces[late])

    delivered = hook.read()["delivered_total"]
    hook.change(enabled=False)
    for number in range(40):
        story.vote(f"user-{number}", late, "dislike", comment="Why")
    hook.change(enabled=True)
    eventually(lambda: hook.read()["delivered_total"] > delivered)
    worker.kill()
    assert hook.read()["lag"]["events"] > 0
    for number in range(0, 40, 2):
        story.vote(f"user-{number}", late, "none")
    installation.start("serve", "--only", "worker")
    story.ends_equal(hook)

    for url, is_right in [(tool.url, True), (f"{tool.url}/wrong", False)]:
        hook.change(url=url, retry=False)
        hook.post("test")
        hook.settle()
        [last, *_] = hook.read()["recent_attempts"]
        assert last["ok"] if is_right else "Check the address" in last["error"]


def test_langfuses_sdk_reads_our_scores(server):
    with Langfuse() as tool:
        story = Story(server.api, tool)
        hook = Hook(story.service, {"url": tool.url, "kind": "langfuse", "options": PROMPT})
        story.tell(hook)
        hook.change(options={"environment": "production"})
        story.vote("ann", story.answer())
        hook.settle()
    bodies = json.dumps([request.json for request in tool.requests if request.body])
    python = python_with("langfuse", "langfuse==5.3.0") / "python"
    subprocess.run([python, "-c", CHECK_SCORES], input=bodies, text=True, check=True)


def test_mlflows_client_reads_what_databricks_gets(server, receiver):
    hook = Hook(server.api.service, {"url": receiver.url, "kind": "mlflow"})
    traces = [f"trace:/{place}/{secrets.token_hex(16)}" for place in ("main.chat", "main.chat.bot")]
    for trace in traces:
        ok(server.api.user("ann").react(server.api.message(metadata={"trace_id": trace}), "like"))
        hook.settle()
    sent = [(trace, r.path, r.json) for trace, r in zip(traces, receiver.requests, strict=True)]
    python = python_with("mlflow", "mlflow==3.18.2") / "python"
    quiet = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_MODEL_CATALOG_URI": ""}
    subprocess.run(
        [python, "-c", CHECK_ASSESSMENTS], input=json.dumps(sent), text=True, env=quiet, check=True
    )
