-- Tells a space of the emoji that a session brings along: see conversations/sql/moves.sql.
CREATE OR REPLACE FUNCTION chat_announce_moved_emoji() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM chat_append_event(
        'emoji.added', clock_timestamp(), NEW.space_id, to_jsonb(moved), p_scoped => true
    )
    FROM (
        SELECT id, session_id, message_id, block_id, start, "end", user_id, emoji
        FROM chat_emoji_reactions WHERE session_id = NEW.session_id ORDER BY created_at
    ) moved;
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER announce_moved_emoji AFTER UPDATE OF space_id ON chat_sessions
FOR EACH ROW WHEN (NEW.space_id IS NOT NULL AND OLD.space_id IS DISTINCT FROM NEW.space_id)
EXECUTE FUNCTION chat_announce_moved_emoji();
