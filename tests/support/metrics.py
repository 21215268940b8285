from prometheus_client.parser import text_string_to_metric_families


def samples(caller):
    response = caller.get("/metrics")
    assert response.status_code == 200, response.text
    families = text_string_to_metric_families(response.text)
    return [sample for family in families for sample in family.samples]


def gauges(caller):
    """The metrics without labels, by their names after `chat_engine_`."""
    return {s.name.removeprefix("chat_engine_"): s.value for s in samples(caller) if not s.labels}
