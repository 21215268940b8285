# Prometheus rules for one installation, scraped as the job `chat-engine`: see docs/monitoring.md.
groups:
  - name: chat-engine
    rules:
      - alert: ChatEngineDown
        expr: up{job="chat-engine"} == 0 or absent(up{job="chat-engine"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: Prometheus cannot scrape the engine.
          runbook_url: docs/monitoring.md#chatenginedown

      - alert: ChatEngineDatabaseAway
        expr: chat_engine_database_up == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: PostgreSQL does not answer in time.
          runbook_url: docs/monitoring.md#chatenginedatabaseaway

      - alert: ChatEngineDatabaseRefusesWrites
        expr: chat_engine_database_writable == 0 and chat_engine_database_up == 1
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: PostgreSQL answers, but takes no writes.
          runbook_url: docs/monitoring.md#chatenginedatabaserefuseswrites

      # Probes would hide the failures of a quiet server, or pass for them.
      - alert: ChatEngineErrors
        expr: |
          sum(rate(chat_engine_requests_total{route!~"/(healthz|readyz|metrics)", status=~"5.."}[5m]))
            / sum(rate(chat_engine_requests_total{route!~"/(healthz|readyz|metrics)"}[5m])) > 0.05
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: Over 5% of requests end in a server error.
          runbook_url: docs/monitoring.md#chatengineerrors

      - alert: ChatEngineSlowVotes
        expr: |
          histogram_quantile(0.95, sum by (le) (
            rate(chat_engine_request_seconds_bucket{route="/messages/{message_id}/reaction"}[5m])
          )) > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Over 5% of votes take longer than 250 ms.
          runbook_url: docs/monitoring.md#chatengineslowvotes

      - alert: ChatEngineWorkerDead
        expr: max(chat_engine_workers) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No worker has a heartbeat.
          runbook_url: docs/monitoring.md#chatengineworkerdead

      - alert: ChatEngineBrokerAway
        expr: min(chat_engine_broker_heartbeat_age_seconds) > 70 and max(chat_engine_workers) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: Workers run, but no task comes through the broker.
          runbook_url: docs/monitoring.md#chatenginebrokeraway

      - alert: ChatEngineWebhookLag
        expr: max by (endpoint) (chat_engine_webhook_lag_seconds) > 300
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: An endpoint is over five minutes behind.
          runbook_url: docs/monitoring.md#chatenginewebhooklag

      - alert: ChatEngineWebhookFailures
        expr: |
          max by (endpoint) (rate(chat_engine_webhook_deliveries_total{outcome="failed"}[15m]))
            > max by (endpoint) (rate(chat_engine_webhook_deliveries_total{outcome="delivered"}[15m])) / 9
        for: 20m
        labels: { severity: warning }
        annotations:
          summary: Over 10% of an endpoint's attempts fail.
          runbook_url: docs/monitoring.md#chatenginewebhookfailures

      - alert: ChatEngineEventsLost
        expr: max by (endpoint) (increase(chat_engine_webhook_lost_events_total[1h])) > 0
        labels: { severity: critical }
        annotations:
          summary: Events were pruned before an endpoint got them.
          runbook_url: docs/monitoring.md#chatengineeventslost
