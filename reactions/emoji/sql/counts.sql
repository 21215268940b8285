-- As for likes, a count is the sum of rows of which a writer takes any that nobody holds.

-- Adds to a count. `p_sample` is any reaction of the group.
CREATE OR REPLACE FUNCTION chat_count_emoji(p_sample chat_emoji_reactions, p_change bigint)
RETURNS void
LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
DECLARE
    v_count bigint := p_change;
BEGIN
    IF p_change > 0 THEN
        UPDATE chat_emoji_counts SET count = count + p_change
        WHERE id = (
            SELECT id FROM chat_emoji_counts
            WHERE target = p_sample.target AND emoji = p_sample.emoji
            LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED
        );
        IF FOUND THEN
            RETURN;
        END IF;
    ELSE
        -- A removal merges the free rows, so that an emoji which nobody uses leaves none.
        WITH merged AS (
            DELETE FROM chat_emoji_counts
            WHERE id = ANY (ARRAY(
                SELECT id FROM chat_emoji_counts
                WHERE target = p_sample.target AND emoji = p_sample.emoji FOR UPDATE SKIP LOCKED
            ))
            RETURNING count
        )
        SELECT p_change + coalesce(sum(count), 0) INTO v_count FROM merged;
    END IF;

    -- Selects nothing while the target itself is being deleted.
    INSERT INTO chat_emoji_counts
        (session_id, message_id, block_id, start, "end", target, emoji, count)
    SELECT session_id, p_sample.message_id, p_sample.block_id, p_sample.start, p_sample."end",
           p_sample.target, p_sample.emoji, v_count
    FROM chat_sessions
    WHERE session_id = p_sample.session_id AND v_count <> 0 AND (
        p_sample.message_id IS NULL
        OR EXISTS (SELECT FROM messages WHERE message_id = p_sample.message_id)
    );
END $$;

CREATE OR REPLACE FUNCTION chat_count_session_emoji(p_session uuid, p_change bigint) RETURNS void
LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
BEGIN
    UPDATE chat_emoji_session_counts SET count = count + p_change
    WHERE id = (
        SELECT id FROM chat_emoji_session_counts
        WHERE session_id = p_session AND EXISTS (SELECT FROM chat_sessions WHERE session_id = p_session)
        LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED
    );
    IF NOT FOUND THEN
        INSERT INTO chat_emoji_session_counts (session_id, count)
        SELECT session_id, p_change FROM chat_sessions WHERE session_id = p_session;
    END IF;
END $$;

-- Its argument is 1 for rows that came, and -1 for rows that went. An UPDATE is both.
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
