-- Deletions are announced by triggers, so the log stays whole after raw SQL too.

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

CREATE OR REPLACE TRIGGER announce_deletion AFTER DELETE ON messages
REFERENCING OLD TABLE AS gone
FOR EACH STATEMENT EXECUTE FUNCTION chat_announce_deleted_messages();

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

CREATE OR REPLACE TRIGGER announce_deletion AFTER DELETE ON chat_sessions
REFERENCING OLD TABLE AS gone
FOR EACH STATEMENT EXECUTE FUNCTION chat_announce_deleted_sessions();
