-- Queues an event for the endpoints that want it, and passed it by before they did.
INSERT INTO chat_webhook_deliveries (endpoint_id, event_id)
SELECT e.id, event.id FROM chat_events event, chat_webhook_endpoints e
WHERE event.id = %s AND e.cursor >= event.position AND chat_endpoint_wants(e.events, e.space_id, event)
  AND NOT EXISTS (SELECT FROM chat_webhook_deliveries WHERE event_id = event.id AND endpoint_id = e.id)
  AND NOT EXISTS (SELECT FROM chat_webhook_attempts WHERE event_id = event.id AND endpoint_id = e.id)
ON CONFLICT DO NOTHING
