-- Queues each vote that stands for one endpoint. Scoped to no space, no other reader sees these.
WITH asked AS (
    INSERT INTO chat_events (name, occurred_at, scoped, session_id, message_id, user_id, payload)
    SELECT 'webhook.fill', clock_timestamp(), true, session_id, message_id, user_id, '{}'
    FROM (
        SELECT session_id, message_id, user_id
        FROM message_reactions vote JOIN messages USING (message_id) JOIN chat_sessions s USING (session_id)
        WHERE (%(space)s::uuid IS NULL OR s.space_id = %(space)s)
          AND vote.updated_at >= coalesce(%(since)s::timestamptz, '-infinity')
          AND vote.updated_at < coalesce(%(until)s::timestamptz, 'infinity')
        -- An erasure waits, and then drops these events too. A locked vote will bring its own event.
        LIMIT %(limit)s FOR KEY SHARE OF vote SKIP LOCKED
    ) standing
    RETURNING id
)
INSERT INTO chat_webhook_deliveries (endpoint_id, event_id) SELECT %(endpoint)s, id FROM asked
