-- Per endpoint: how many events up to a position it wants, and has not been sent.
SELECT endpoint_id, count(*) FROM (
    SELECT endpoint.id AS endpoint_id, event.id
    FROM chat_webhook_endpoints endpoint JOIN chat_events event ON event.position > endpoint.cursor
    WHERE endpoint.cursor < %(through)s AND event.position <= %(through)s
      AND chat_endpoint_wants(endpoint.events, endpoint.space_id, event)
    UNION
    SELECT delivery.endpoint_id, event.id
    FROM chat_webhook_deliveries delivery JOIN chat_events event ON event.id = delivery.event_id
    -- A replay queues events that did arrive.
    WHERE event.position <= %(through)s AND NOT EXISTS (
        SELECT FROM chat_webhook_attempts
        WHERE event_id = event.id AND endpoint_id = delivery.endpoint_id AND ok
    )
) unsent
GROUP BY endpoint_id
