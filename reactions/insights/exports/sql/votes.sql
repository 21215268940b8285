, sorted AS (
    SELECT coalesce(m.given_id, m.message_id::text) AS message_id,
           coalesce(s.given_id, s.session_id::text) AS session_id,
           coalesce(space.given_id, space.space_id::text) AS space_id,
           coalesce(m.parent_given_id, m.parent_message_id::text) AS parent_message_id,
           user_id, reaction_type, comment, tags, chosen.created_at, chosen.updated_at,
           m.metadata, m.private_metadata, m.role, m.content, m.parts, m.hidden,
           coalesce(chosen.updated_at < m.edited_at, false) AS before_edit
    FROM chosen
    JOIN messages m USING (message_id)
    JOIN chat_sessions s USING (session_id)
    LEFT JOIN chat_spaces space USING (space_id)
    ORDER BY chosen.updated_at, chosen.message_id, chosen.user_id
)
