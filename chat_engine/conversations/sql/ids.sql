-- The id that a key stands for. Only a UUID of version 5 can be another id's key.
CREATE OR REPLACE FUNCTION chat_given_id(p_key uuid) RETURNS text
LANGUAGE plpgsql STABLE STRICT SET enable_seqscan = off AS $$
BEGIN
    IF substr(p_key::text, 15, 1) <> '5' THEN
        RETURN p_key;
    END IF;
    RETURN coalesce(
        (SELECT given_id FROM messages WHERE message_id = p_key),
        (SELECT given_id FROM chat_sessions WHERE session_id = p_key),
        (SELECT given_id FROM chat_spaces WHERE space_id = p_key),
        p_key::text
    );
END $$;
