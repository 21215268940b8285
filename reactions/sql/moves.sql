-- Tells a space of the votes that a session brings along: see conversations/sql/moves.sql.
CREATE OR REPLACE FUNCTION chat_announce_moved_votes() RETURNS trigger
LANGUAGE plpgsql AS $$
DECLARE
    v_vote record;
BEGIN
    FOR v_vote IN
        SELECT comment, tags, jsonb_build_object(
            'session_id', session_id, 'message_id', message_id, 'user_id', user_id,
            'reaction_type', reaction_type
        ) AS subject
        FROM chat_feedback JOIN messages USING (message_id) WHERE session_id = NEW.session_id
    LOOP
        PERFORM chat_append_event(
            'message.reaction', clock_timestamp(), NEW.space_id,
            v_vote.subject || '{"previous_reaction_type": null}', p_scoped => true
        );
        PERFORM chat_append_event(
            'message.feedback', clock_timestamp() + interval '1 microsecond', NEW.space_id,
            v_vote.subject || jsonb_build_object('comment', v_vote.comment, 'tags', v_vote.tags),
            p_scoped => true
        )
        WHERE v_vote.comment IS NOT NULL OR v_vote.tags <> '{}';
    END LOOP;
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER announce_moved_votes AFTER UPDATE OF space_id ON chat_sessions
FOR EACH ROW WHEN (NEW.space_id IS NOT NULL AND OLD.space_id IS DISTINCT FROM NEW.space_id)
EXECUTE FUNCTION chat_announce_moved_votes();
