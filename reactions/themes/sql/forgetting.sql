-- A vector goes when its text changes, whoever changes it, and also once the extra is gone.
-- Deletions cascade. The schema is named, since whoever edits by SQL may not have it in their path.

CREATE OR REPLACE FUNCTION chat_forget_comment_vector() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('DELETE FROM %I.chat_theme_comments WHERE (message_id, user_id) = ($1, $2)', TG_TABLE_SCHEMA)
    USING OLD.message_id, OLD.user_id;
    RETURN NEW;
END $$;

CREATE OR REPLACE TRIGGER forget_vector BEFORE UPDATE OF comment, message_id, user_id ON chat_reaction_reasons
FOR EACH ROW WHEN ((OLD.comment, OLD.message_id, OLD.user_id) IS DISTINCT FROM (NEW.comment, NEW.message_id, NEW.user_id))
EXECUTE FUNCTION chat_forget_comment_vector();

CREATE OR REPLACE FUNCTION chat_forget_question_vector() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('DELETE FROM %I.chat_theme_questions WHERE question_id = $1 OR message_id = $2', TG_TABLE_SCHEMA)
    USING OLD.message_id, CASE WHEN OLD.parent_message_id IS DISTINCT FROM NEW.parent_message_id THEN OLD.message_id END;
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER forget_vector AFTER UPDATE OF content, author_id, parent_message_id ON messages
FOR EACH ROW WHEN (
    OLD.role = 'user' AND (OLD.content <> NEW.content OR OLD.author_id IS NOT NULL AND NEW.author_id IS NULL)
    OR OLD.parent_message_id IS DISTINCT FROM NEW.parent_message_id
)
EXECUTE FUNCTION chat_forget_question_vector();
