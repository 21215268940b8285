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
