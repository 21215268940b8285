-- Has one endpoint look again at each session of which its tool may hold scores. Like a move, this
-- is told as a deletion, of which a tracing tool loses only what the tables no longer hold for it.
-- Scoped to no space, no other reader sees these.
INSERT INTO chat_webhook_deliveries (endpoint_id, event_id)
SELECT %(endpoint)s, chat_append_event(
    'session.deleted', clock_timestamp(), NULL,
    jsonb_build_object('session_id', session_id), p_scoped => true
)
FROM (SELECT DISTINCT session_id FROM chat_webhook_scores WHERE endpoint_id = %(endpoint)s) held
