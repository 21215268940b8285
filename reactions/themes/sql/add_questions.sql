-- Only while each text is still the one that was read. Its lock makes an edit come wholly after.
INSERT INTO chat_theme_questions (message_id, question_id, vector, length, digest, theme_id, fit)
SELECT message_id, other, decode(vector, 'hex'), length, digest, theme_id, fit
FROM json_to_recordset(%s) AS given (
    message_id uuid, other uuid, checked text, vector text, length integer, digest bigint, theme_id bigint, fit real
), LATERAL (SELECT FROM messages WHERE message_id = given.message_id FOR KEY SHARE SKIP LOCKED) answer
LEFT JOIN LATERAL (
    SELECT true AS is_there FROM messages
    WHERE message_id = other AND md5(content::text) = checked
      AND (vector IS NULL OR NOT coalesce(author_rewritten AND author_id IS NULL, false))
    FOR SHARE SKIP LOCKED
) question ON true
WHERE is_there OR other IS NULL
ON CONFLICT DO NOTHING
