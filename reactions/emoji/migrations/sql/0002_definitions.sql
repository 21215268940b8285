CREATE OR REPLACE FUNCTION chat_follow_emoji() RETURNS trigger
LANGUAGE plpgsql AS $$
DECLARE
    v_sign integer := TG_ARGV[0];
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        DELETE FROM chat_emoji_counts;
        DELETE FROM chat_emoji_session_counts;
        RETURN NULL;
    END IF;
    PERFORM chat_count_emoji(sample, v_sign * size) FROM (
        SELECT DISTINCT ON (target, emoji)
            changed::chat_emoji_reactions AS sample, count(*) OVER (PARTITION BY target, emoji) AS size
        FROM changed
    ) each_group;
    PERFORM chat_count_session_emoji(session_id, v_sign * count(*)) FROM changed GROUP BY session_id;
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER follow_insert AFTER INSERT ON chat_emoji_reactions
REFERENCING NEW TABLE AS changed FOR EACH STATEMENT EXECUTE FUNCTION chat_follow_emoji(1);

CREATE OR REPLACE TRIGGER follow_delete AFTER DELETE ON chat_emoji_reactions
REFERENCING OLD TABLE AS changed FOR EACH STATEMENT EXECUTE FUNCTION chat_follow_emoji('-1');

CREATE OR REPLACE TRIGGER follow_update_from AFTER UPDATE ON chat_emoji_reactions
REFERENCING OLD TABLE AS changed FOR EACH STATEMENT EXECUTE FUNCTION chat_follow_emoji('-1');

CREATE OR REPLACE TRIGGER follow_update_to AFTER UPDATE ON chat_emoji_reactions
REFERENCING NEW TABLE AS changed FOR EACH STATEMENT EXECUTE FUNCTION chat_follow_emoji(1);

CREATE OR REPLACE TRIGGER follow_truncate AFTER TRUNCATE ON chat_emoji_reactions
FOR EACH STATEMENT EXECUTE FUNCTION chat_follow_emoji(0);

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
