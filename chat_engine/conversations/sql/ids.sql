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

-- Whether the row with this key was registered under another id than p_id. NULL asks nothing.
CREATE OR REPLACE FUNCTION chat_names_another(p_kind text, p_key uuid, p_id text) RETURNS boolean
LANGUAGE plpgsql STABLE SET enable_seqscan = off AS $$
DECLARE
    v_own text;
BEGIN
    IF p_id IS NULL THEN
        RETURN false;
    ELSIF p_kind = 'message' THEN
        SELECT coalesce(given_id, p_key::text) INTO v_own FROM messages WHERE message_id = p_key;
    ELSIF p_kind = 'session' THEN
        SELECT coalesce(given_id, p_key::text) INTO v_own FROM chat_sessions WHERE session_id = p_key;
    ELSE
        SELECT coalesce(given_id, p_key::text) INTO v_own FROM chat_spaces WHERE space_id = p_key;
    END IF;
    RETURN coalesce(v_own <> p_id, false);
END $$;
