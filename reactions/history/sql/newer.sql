-- The votes that are newer than all that is known of their user and message. One without a date is
-- newer than nothing. Those from before their user was erased do not come back.
WITH given AS MATERIALIZED (
    SELECT * FROM json_to_recordset(%(batch)s) AS given (
        message_id uuid, user_id text, reaction_type text, comment text, tags text[],
        created_at timestamptz, updated_at timestamptz
    )
), erased AS MATERIALIZED (
    SELECT user_id, occurred_at FROM chat_events
    WHERE name = 'user.erased' AND user_id = ANY (ARRAY(SELECT DISTINCT user_id FROM given))
), newer AS MATERIALIZED (
    SELECT message_id, user_id, given.reaction_type, comment, coalesce(tags, '{}') AS tags,
           coalesce(created_at, now()) AS created_at, coalesce(updated_at, now()) AS updated_at,
           CASE WHEN known.at IS NOT NULL THEN coalesce(known.reaction_type, 'none') END AS previous
    FROM given
    LEFT JOIN LATERAL (
        SELECT r.reaction_type, coalesce(r.updated_at, h.last_event_at) AS at
        FROM chat_reaction_history h LEFT JOIN message_reactions r USING (message_id, user_id)
        WHERE h.user_id = given.user_id AND h.message_id = given.message_id LIMIT 1
    ) known ON true
    WHERE (known.at IS NULL OR known.at < updated_at) AND NOT EXISTS (
        SELECT FROM erased
        WHERE erased.user_id = given.user_id AND occurred_at > coalesce(updated_at, '-infinity')
    )
)
