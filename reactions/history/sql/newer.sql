-- Each vote's fate. It is `newer` if it is dated after all that is known of its user and message,
-- their removal included. One without a date is newer than nothing.
WITH judged AS MATERIALIZED (
    SELECT message_id, user_id, given.reaction_type, comment, coalesce(tags, '{}') AS tags,
           coalesce(created_at, now()) AS created_at, coalesce(updated_at, now()) AS updated_at,
           CASE WHEN known.at IS NOT NULL THEN coalesce(known.reaction_type, 'none') END AS previous,
           CASE WHEN (SELECT removed_at FROM chat_removal('user', user_id)) > dated.at THEN 'user removed'
                WHEN NOT %(undelete)s AND greatest(
                    (SELECT removed_at FROM chat_removal('message', message)),
                    (SELECT removed_at FROM chat_removal('session', given.session))
                ) > dated.at THEN 'deleted'
                WHEN coalesce(held.id <> message, %(stores)s) THEN 'no message'
                WHEN held.imported AND held.session <> given.session AND 'imported' NOT IN (held.session, given.session) THEN 'elsewhere'
                WHEN known.at IS NULL OR known.at < updated_at THEN 'newer'
                ELSE 'older' END AS fate
    FROM json_to_recordset(%(batch)s) AS given (
        message_id uuid, user_id text, reaction_type text, comment text, tags text[],
        created_at timestamptz, updated_at timestamptz, message text, session text
    )
    CROSS JOIN LATERAL (SELECT coalesce(updated_at, '-infinity') AS at) dated
    LEFT JOIN LATERAL (
        SELECT coalesce(m.given_id, m.message_id::text) AS id, m.imported,
               (SELECT coalesce(given_id, session_id::text) FROM chat_sessions WHERE session_id = m.session_id) AS session
        FROM messages m WHERE m.message_id = given.message_id LIMIT 1
    ) held ON true
    LEFT JOIN LATERAL (
        SELECT r.reaction_type, coalesce(r.updated_at, h.last_event_at) AS at
        FROM chat_reaction_history h LEFT JOIN message_reactions r USING (message_id, user_id)
        WHERE h.user_id = given.user_id AND h.message_id = given.message_id LIMIT 1
    ) known ON true
), newer AS (
    SELECT * FROM judged WHERE fate = 'newer' AND %(stores)s
)
