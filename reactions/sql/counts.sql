-- Counts follow message_reactions by triggers, so raw SQL and cascades keep them right too.
--
-- A message's totals are the sum of its rows in chat_reaction_counts. A writer takes any row
-- that nobody holds, and adds one when all are held. So writers never wait for each other, and
-- a message has only as many rows as it once had simultaneous writers.
CREATE OR REPLACE FUNCTION chat_count_reactions(p_message uuid, p_likes bigint, p_dislikes bigint)
RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    UPDATE chat_reaction_counts SET likes = likes + p_likes, dislikes = dislikes + p_dislikes
    WHERE id = (
        SELECT id FROM chat_reaction_counts WHERE message_id = p_message
        LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED
    );
    IF NOT FOUND THEN
        -- Selects nothing while the message itself is being deleted.
        INSERT INTO chat_reaction_counts (message_id, likes, dislikes)
        SELECT message_id, p_likes, p_dislikes FROM messages WHERE message_id = p_message;
    END IF;
END $$;

CREATE OR REPLACE FUNCTION chat_follow_reactions() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    CASE TG_OP
    WHEN 'INSERT' THEN
        PERFORM chat_count_reactions(
            message_id, sum((reaction_type = 'like')::int), sum((reaction_type = 'dislike')::int)
        ) FROM new_rows GROUP BY message_id;
        INSERT INTO chat_reaction_history (user_id, message_id, last_event_at)
        SELECT user_id, message_id, updated_at FROM new_rows
        ON CONFLICT (user_id, message_id) DO UPDATE SET last_event_at = excluded.last_event_at;
    WHEN 'UPDATE' THEN
        PERFORM chat_count_reactions(
            message_id,
            sum(sign * (reaction_type = 'like')::int), sum(sign * (reaction_type = 'dislike')::int)
        ) FROM (
            SELECT message_id, reaction_type, 1 AS sign FROM new_rows
            UNION ALL
            SELECT message_id, reaction_type, -1 FROM old_rows
        ) both_sides GROUP BY message_id;
    WHEN 'DELETE' THEN
        PERFORM chat_count_reactions(
            message_id, -sum((reaction_type = 'like')::int), -sum((reaction_type = 'dislike')::int)
        ) FROM old_rows GROUP BY message_id;
    WHEN 'TRUNCATE' THEN
        DELETE FROM chat_reaction_counts;
    END CASE;
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER follow_insert AFTER INSERT ON message_reactions
REFERENCING NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION chat_follow_reactions();

CREATE OR REPLACE TRIGGER follow_update AFTER UPDATE ON message_reactions
REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows
FOR EACH STATEMENT EXECUTE FUNCTION chat_follow_reactions();

CREATE OR REPLACE TRIGGER follow_delete AFTER DELETE ON message_reactions
REFERENCING OLD TABLE AS old_rows
FOR EACH STATEMENT EXECUTE FUNCTION chat_follow_reactions();

CREATE OR REPLACE TRIGGER follow_truncate AFTER TRUNCATE ON message_reactions
FOR EACH STATEMENT EXECUTE FUNCTION chat_follow_reactions();

-- Erasure finds a user's reactions through the history, so it follows one that changes hands.
CREATE OR REPLACE FUNCTION chat_follow_owner() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO chat_reaction_history (user_id, message_id, last_event_at)
    VALUES (NEW.user_id, NEW.message_id, NEW.updated_at) ON CONFLICT DO NOTHING;
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER follow_owner AFTER UPDATE OF user_id, message_id ON message_reactions
FOR EACH ROW EXECUTE FUNCTION chat_follow_owner();
