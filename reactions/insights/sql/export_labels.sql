-- The prompt is the answer's parent; if it names none, the user's message before it.
SELECT prompt::text, answer::text, liked FROM (
    SELECT prompt.content AS prompt, verdict.content AS answer, verdict.margin > 0 AS liked
    FROM verdict, LATERAL (
        SELECT content FROM messages
        WHERE message_id = verdict.parent_message_id AND session_id = verdict.session_id
        UNION ALL (
            SELECT content FROM messages
            WHERE verdict.parent_message_id IS NULL AND session_id = verdict.session_id
              AND role = 'user' AND created_at < verdict.created_at
            ORDER BY created_at DESC LIMIT 1
        )
    ) prompt
    ORDER BY verdict.created_at, verdict.message_id
) sorted
