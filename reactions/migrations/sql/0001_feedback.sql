CREATE OR REPLACE VIEW chat_feedback AS
SELECT
    message_id || ':' || user_id AS id,
    message_id, user_id, reaction.reaction_type,
    reason.comment, coalesce(reason.tags, '{}') AS tags,
    reaction.created_at, reaction.updated_at
FROM message_reactions reaction
LEFT JOIN chat_reaction_reasons reason USING (message_id, user_id);

-- A reason explains one verdict, and goes when that changes.
CREATE OR REPLACE FUNCTION chat_follow_verdict() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF NEW.reaction_type <> OLD.reaction_type THEN
        DELETE FROM chat_reaction_reasons
        WHERE message_id = NEW.message_id AND user_id = NEW.user_id;
    ELSE
        UPDATE chat_reaction_reasons SET reacted_at = NEW.updated_at
        WHERE message_id = NEW.message_id AND user_id = NEW.user_id;
    END IF;
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER follow_verdict AFTER UPDATE ON message_reactions
FOR EACH ROW EXECUTE FUNCTION chat_follow_verdict();
