-- Sets the reasons of votes that were just stored, and announces them if asked to.
WITH stored AS MATERIALIZED (
    SELECT * FROM json_to_recordset(%(stored)s) AS stored (
        message_id uuid, user_id text, reaction_type text, comment text, tags text[],
        updated_at timestamptz, previous text
    )
), cleared AS (
    DELETE FROM chat_reaction_reasons r USING stored
    WHERE (r.message_id, r.user_id) = (stored.message_id, stored.user_id)
      AND stored.comment IS NULL AND stored.tags = '{}'
), reasons AS (
    INSERT INTO chat_reaction_reasons (message_id, user_id, comment, tags, reaction_type, reacted_at)
    SELECT message_id, user_id, comment, tags, reaction_type, updated_at FROM stored
    WHERE comment IS NOT NULL OR tags <> '{}'
    ON CONFLICT (message_id, user_id) DO UPDATE
    SET comment = excluded.comment, tags = excluded.tags, commented_at = NULL
)
SELECT count(chat_append_event(name, clock_timestamp() + later, space_id, fields || jsonb_build_object(
    'session_id', session_id, 'message_id', message_id, 'user_id', user_id, 'reaction_type', reaction_type
)))
FROM stored JOIN messages USING (message_id) JOIN chat_sessions USING (session_id), LATERAL (
    SELECT 'message.reaction' AS name, interval '0' AS later,
           jsonb_build_object('previous_reaction_type', previous) AS fields
    WHERE previous IS DISTINCT FROM reaction_type
    UNION ALL
    SELECT 'message.feedback', '1 microsecond', jsonb_build_object('comment', comment, 'tags', tags)
    WHERE comment IS NOT NULL OR tags <> '{}' OR previous = reaction_type
) event
WHERE %(events)s
