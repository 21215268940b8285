CREATE OR REPLACE FUNCTION chat_announce_move() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    -- Waits for reactions under way, which hold only their message and have read the old space.
    PERFORM FROM messages WHERE session_id = NEW.session_id ORDER BY message_id FOR UPDATE;
    PERFORM chat_append_event(
        'session.deleted', clock_timestamp(), OLD.space_id,
        jsonb_build_object('session_id', NEW.session_id), p_scoped => true
    )
    WHERE OLD.space_id IS NOT NULL;
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER announce_move AFTER UPDATE OF space_id ON chat_sessions
FOR EACH ROW WHEN (OLD.space_id IS DISTINCT FROM NEW.space_id)
EXECUTE FUNCTION chat_announce_move();

CREATE OR REPLACE FUNCTION chat_may_see(p_viewer text, p_session uuid, p_message uuid)
RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF p_message IS NULL THEN
        RETURN EXISTS (SELECT FROM chat_visible_sessions(p_viewer) WHERE session_id = p_session);
    END IF;
    RETURN EXISTS (
        SELECT FROM chat_visible_messages(p_viewer)
        WHERE message_id = p_message AND session_id = p_session
    );
END $$;
