-- To those who follow one space, a session that leaves it is deleted. Each part with reactions
-- then tells the new space what arrived, in a trigger whose name sorts after this one's.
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
