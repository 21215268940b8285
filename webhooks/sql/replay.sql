-- Queues events again, up to the endpoint's cursor: later ones are on their way anyhow.
-- An event that is waiting for a retry becomes due now. One that is locked is being deleted.
INSERT INTO chat_webhook_deliveries AS known (endpoint_id, event_id)
SELECT endpoint.id, event.id
FROM chat_webhook_endpoints endpoint, chat_events event
WHERE endpoint.id = %(endpoint)s
  AND event.position <= endpoint.cursor
  AND coalesce(event.occurred_at >= %(since)s::timestamptz, event.position > endpoint.origin)
  AND event.occurred_at < coalesce(%(until)s::timestamptz, 'infinity')
  AND chat_endpoint_wants(endpoint.events, endpoint.space_id, event)
  AND (NOT %(failed_only)s OR NOT (
      SELECT attempt.ok FROM chat_webhook_attempts attempt
      WHERE attempt.event_id = event.id AND attempt.endpoint_id = endpoint.id
      ORDER BY attempt.id DESC LIMIT 1
  ))
ORDER BY event.position
LIMIT %(limit)s FOR KEY SHARE OF event SKIP LOCKED
ON CONFLICT (event_id, endpoint_id) DO UPDATE SET due_at = least(known.due_at, now())
