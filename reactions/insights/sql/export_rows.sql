-- Long values are turned into text only after the sort, which then carries mere pointers to them.
, sorted AS (
    SELECT chosen.*, m.session_id, s.space_id, m.metadata, m.role, m.parent_message_id, m.content
    FROM chosen
    JOIN messages m USING (message_id)
    JOIN chat_sessions s USING (session_id)
    ORDER BY chosen.updated_at, chosen.message_id, chosen.user_id
)
