-- Only while each text is still the one that was read. Its lock makes an edit come wholly after.
INSERT INTO chat_theme_comments (message_id, user_id, vector, length, digest, theme_id, fit)
SELECT message_id, other, decode(vector, 'hex'), length, digest, theme_id, fit
FROM json_to_recordset(%s) AS given (
    message_id uuid, other text, checked text, vector text, length integer, digest bigint, theme_id bigint, fit real
), LATERAL (
    SELECT FROM chat_reaction_reasons r
    WHERE (r.message_id, r.user_id) = (given.message_id, other) AND md5(comment) = checked
    FOR SHARE SKIP LOCKED
) held
ON CONFLICT DO NOTHING
