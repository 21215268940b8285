CREATE OR REPLACE FUNCTION chat_announce_deleted_messages() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    -- The join leaves out messages that go with their session, whose one event covers them.
    PERFORM chat_append_event(
        'message.deleted', clock_timestamp(), s.space_id,
        jsonb_build_object(
            'session_id', s.session_id, 'message_id', gone.message_id,
            'given', jsonb_build_object('message_id', gone.given_id)
        )
    )
    FROM gone JOIN chat_sessions s USING (session_id);
    RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION chat_announce_deleted_sessions() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM chat_append_event(
        'session.deleted', clock_timestamp(), space_id,
        jsonb_build_object('session_id', session_id, 'given', jsonb_build_object('session_id', given_id))
    )
    FROM gone;
    RETURN NULL;
END $$;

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
