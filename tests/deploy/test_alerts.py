"""The rules of deploy/alerts.yml, run by promtool on series with a sample a minute."""

import json
import re
import subprocess

import pytest
import yaml

from tests.support.api import ok
from tests.support.metrics import samples
from tests.support.packaging import ROOT
from tests.support.processes import program

FILE = ROOT / "deploy/alerts.yml"
[GROUP] = yaml.safe_load(FILE.read_text())["groups"]
RULES = {rule["alert"]: rule for rule in GROUP["rules"]}

# As of minute 30.
ZERO, ONE, BLIP = "0x30", "1x30", "1x28 0 0"
UP = 'up{job="chat-engine"}'
DATABASE, WRITABLE = "chat_engine_database_up", "chat_engine_database_writable"
WORKERS, BROKER = "chat_engine_workers", "chat_engine_broker_heartbeat_age_seconds"
HOOK = {"endpoint": "crm"}


def rising(step):
    return f"0+{step}x30"


def requests(good, bad, ready=0, not_ready=0):
    series = 'chat_engine_requests_total{{route="{}", status="{}"}}'.format
    return {
        series("/events", 200): rising(good),
        series("/events", 503): rising(bad),
        series("/readyz", 200): rising(ready),
        series("/readyz", 503): rising(not_ready),
    }


def durations(slow_of_100, route="/messages/{message_id}/reaction"):
    counts = {"0.25": 100 - slow_of_100, "1.0": 100, "+Inf": 100}
    series = 'chat_engine_request_seconds_bucket{{route="{}", le="{}"}}'.format
    return {series(route, le): rising(count) for le, count in counts.items()}


def of_endpoint(name, values, more=""):
    """As two machines report it."""
    series = 'chat_engine_webhook_{}{{endpoint="crm", instance="{}"{}}}'.format
    return {series(name, instance, more): values for instance in "ab"}


def attempts(delivered, failed):
    return {
        **of_endpoint("deliveries_total", rising(delivered), ', outcome="delivered"'),
        **of_endpoint("deliveries_total", failed, ', outcome="failed"'),
    }


# For each alert: its labels, series that make it fire, and series that must not.
CASES = {
    "Down": ({"job": "chat-engine"}, [{UP: ZERO}, {}], [{UP: ONE}, {UP: BLIP}]),
    "DatabaseAway": ({}, [{DATABASE: ZERO}], [{DATABASE: ONE}, {DATABASE: BLIP}]),
    "DatabaseRefusesWrites": (
        {},
        [{DATABASE: ONE, WRITABLE: ZERO}],
        [{DATABASE: ONE, WRITABLE: BLIP}, {DATABASE: ZERO, WRITABLE: ZERO}],
    ),
    "Errors": (
        {},
        [requests(94, 6), requests(0, 1, ready=600)],
        [requests(96, 4), requests(0, 0), requests(10, 0, not_ready=60)],
    ),
    "SlowVotes": ({}, [durations(6)], [durations(4), durations(100, "/stats")]),
    "WorkerDead": ({}, [{WORKERS: ZERO}], [{WORKERS: ONE}, {WORKERS: BLIP}]),
    "BrokerAway": (
        {},
        [{WORKERS: ONE, BROKER: rising(60)}, {WORKERS: ONE, BROKER: "Inf " * 31}],
        [{WORKERS: ONE, BROKER: "20x30"}, {WORKERS: ZERO, BROKER: rising(60)}],
    ),
    "WebhookLag": (
        HOOK,
        [of_endpoint("lag_seconds", rising(60))],
        [of_endpoint("lag_seconds", "290x30")],
    ),
    "WebhookFailures": (
        HOOK,
        [attempts(89, rising(11)), attempts(0, rising(1))],
        [attempts(91, rising(9)), attempts(0, "5x30"), attempts(0, "0x14 1x15")],
    ),
    "EventsLost": (
        HOOK,
        [of_endpoint("lost_events_total", "0x20 1x9")],
        [of_endpoint("lost_events_total", "7x30")],
    ),
}


def unit_test(alert, series, expected):
    return {
        "interval": "1m",
        "input_series": [{"series": name, "values": v.strip()} for name, v in series.items()],
        "alert_rule_test": [{"eval_time": "30m", "alertname": alert, "exp_alerts": expected}],
    }


@pytest.mark.parametrize("alert", RULES)
def test_it_fires_and_stays_silent(alert, tmp_path):
    rule, (labels, firing, silent) = RULES[alert], CASES[alert.removeprefix("ChatEngine")]
    fired = {"exp_labels": rule["labels"] | labels, "exp_annotations": rule["annotations"]}
    tests = [unit_test(alert, series, [fired]) for series in firing]
    tests += [unit_test(alert, series, []) for series in silent]
    (path := tmp_path / "test.yml").write_text(
        json.dumps({"rule_files": [str(FILE)], "tests": tests})
    )
    done = subprocess.run([program("promtool"), "test", "rules", path], capture_output=True)
    assert done.returncode == 0, (done.stdout + done.stderr).decode()


def test_each_has_its_lines_in_the_manual():
    for alert, rule in RULES.items():
        page, anchor = rule["annotations"]["runbook_url"].split("#")
        assert anchor == alert.lower()
        assert f"\n### {alert}\n" in (ROOT / page).read_text()


def test_every_metric_that_they_name_is_served_with_those_labels(api, alice, message, receiver):
    ok(api.service.put("/webhooks/crm", {"url": receiver.url}))
    ok(alice.react(message, "like"))
    served = samples(api.service)
    missing = []
    for name, selector in re.findall(r"(chat_engine_\w+)(\{.*\})?", FILE.read_text()):
        keys, exact = re.findall(r"(\w+)[=!]", selector), re.findall(r'(\w+)="(.*?)"', selector)
        found = [sample.labels for sample in served if sample.name == name]
        if not any(labels.keys() >= {*keys} and labels.items() >= {*exact} for labels in found):
            missing.append(name + selector)
    assert missing == []
