-- Joining a million reactions to their messages takes seconds, so the dashboard reads tallies
-- by slot of time. Shared rows would make writers queue, so triggers only note each difference,
-- and chat_fold_tallies adds them up: in the worker, and before every read.

CREATE OR REPLACE FUNCTION chat_clear_tallies() RETURNS void
LANGUAGE sql AS $$
    SELECT chat_lock_counts();
    DELETE FROM chat_tally_changes;
    DELETE FROM chat_message_tallies;
    DELETE FROM chat_tallies;
$$;

CREATE OR REPLACE FUNCTION chat_note_reactions() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        PERFORM chat_clear_tallies();
        RETURN NULL;
    END IF;
    IF TG_OP <> 'INSERT' THEN
        INSERT INTO chat_tally_changes (message_id, slot, tag, likes, dislikes)
        VALUES (OLD.message_id, chat_slot(OLD.updated_at), '',
                -(OLD.reaction_type = 'like')::int, -(OLD.reaction_type = 'dislike')::int);
    END IF;
    IF TG_OP <> 'DELETE' THEN
        INSERT INTO chat_tally_changes (message_id, slot, tag, likes, dislikes)
        VALUES (NEW.message_id, chat_slot(NEW.updated_at), '',
                (NEW.reaction_type = 'like')::int, (NEW.reaction_type = 'dislike')::int);
    END IF;
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER note_change AFTER INSERT OR UPDATE OR DELETE ON message_reactions
FOR EACH ROW EXECUTE FUNCTION chat_note_reactions();

CREATE OR REPLACE FUNCTION chat_note_tags() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'TRUNCATE' THEN
        PERFORM chat_lock_counts();
        DELETE FROM chat_tally_changes WHERE tag <> '';
        DELETE FROM chat_message_tallies WHERE tag <> '';
        DELETE FROM chat_tallies WHERE dimension = 'tag';
        RETURN NULL;
    END IF;
    INSERT INTO chat_tally_changes (message_id, slot, tag, likes, dislikes)
    SELECT (reason).message_id, chat_slot((reason).reacted_at), tag,
           sign * ((reason).reaction_type = 'like')::int,
           sign * ((reason).reaction_type = 'dislike')::int
    FROM (VALUES (OLD, -1), (NEW, 1)) AS side (reason, sign), unnest((reason).tags) AS tag;
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER note_change AFTER INSERT OR UPDATE OR DELETE ON chat_reaction_reasons
FOR EACH ROW EXECUTE FUNCTION chat_note_tags();

CREATE OR REPLACE TRIGGER note_truncate AFTER TRUNCATE ON chat_reaction_reasons
FOR EACH STATEMENT EXECUTE FUNCTION chat_note_tags();

CREATE OR REPLACE FUNCTION chat_note_move() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO chat_tally_changes (message_id, tag, likes, dislikes)
    SELECT message_id, '', 0, 0 FROM messages WHERE session_id = NEW.session_id;
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER note_move AFTER UPDATE OF space_id, metadata, private_metadata ON chat_sessions
FOR EACH ROW WHEN (
    (OLD.space_id, OLD.metadata, OLD.private_metadata)
    IS DISTINCT FROM (NEW.space_id, NEW.metadata, NEW.private_metadata)
)
EXECUTE FUNCTION chat_note_move();

CREATE OR REPLACE FUNCTION chat_note_message() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO chat_tally_changes (message_id, tag, likes, dislikes) VALUES (NEW.message_id, '', 0, 0);
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER note_move AFTER UPDATE OF session_id, metadata, private_metadata ON messages
FOR EACH ROW WHEN (
    (OLD.session_id, OLD.metadata, OLD.private_metadata)
    <> (NEW.session_id, NEW.metadata, NEW.private_metadata)
)
EXECUTE FUNCTION chat_note_message();

-- The tallies that a message counts in.
CREATE OR REPLACE FUNCTION chat_tally_facets(p_tag text, p_metadata jsonb)
RETURNS TABLE (dimension text, value text)
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN p_tag = '' THEN 'all' ELSE 'tag' END, p_tag
    UNION ALL
    SELECT key, value FROM jsonb_each_text(p_metadata) WHERE p_tag = ''
$$;

-- Folds the oldest changes in. For each message, slot and tag that they touch, it takes the old
-- contribution out of the tallies and puts the new one in.
--
-- Only the changes say how many votes there are, never the message's being there: one deletion's
-- changes may be folded in several batches, between which its id may be registered again.
CREATE OR REPLACE FUNCTION chat_fold_tallies(p_limit integer) RETURNS void
LANGUAGE plpgsql SET enable_seqscan = off SET enable_mergejoin = off SET jit = off AS $$
DECLARE
    v_empty bigint[];
BEGIN
    PERFORM chat_lock_counts();
    WITH taken AS (
        DELETE FROM chat_tally_changes
        WHERE id = ANY (ARRAY(SELECT id FROM chat_tally_changes ORDER BY id LIMIT p_limit))
        RETURNING *
    ), change AS (
        SELECT message_id, slot, tag, sum(likes) AS likes, sum(dislikes) AS dislikes
        FROM (
            SELECT message_id, slot, tag, likes, dislikes FROM taken WHERE slot IS NOT NULL
            UNION ALL
            SELECT message_id, moved.slot, moved.tag, 0, 0
            FROM taken JOIN chat_message_tallies moved USING (message_id) WHERE taken.slot IS NULL
        ) noted
        GROUP BY message_id, slot, tag
    ), step AS (
        SELECT change.message_id, change.slot, change.tag,
               was.space_id AS old_space, was.metadata AS old_metadata,
               coalesce(was.likes, 0) AS old_likes, coalesce(was.dislikes, 0) AS old_dislikes,
               CASE WHEN now.present THEN now.space_id ELSE was.space_id END AS space_id,
               coalesce(now.metadata, was.metadata, '{}') AS metadata,
               coalesce(was.likes, 0) + change.likes AS likes,
               coalesce(was.dislikes, 0) + change.dislikes AS dislikes
        FROM change
        LEFT JOIN LATERAL (
            SELECT * FROM chat_message_tallies t
            WHERE (t.message_id, t.slot, t.tag) = (change.message_id, change.slot, change.tag) LIMIT 1
        ) was ON true
        LEFT JOIN LATERAL (
            SELECT true AS present, s.space_id,
                   chat_facets(m.metadata || m.private_metadata, s.metadata || s.private_metadata) AS metadata
            FROM messages m JOIN chat_sessions s USING (session_id)
            WHERE m.message_id = change.message_id LIMIT 1
        ) now ON true
    ), dropped AS (
        DELETE FROM chat_message_tallies t USING step
        WHERE (t.message_id, t.slot, t.tag) = (step.message_id, step.slot, step.tag)
          AND (step.likes, step.dislikes) = (0, 0)
    ), kept AS (
        INSERT INTO chat_message_tallies (message_id, slot, tag, space_id, metadata, likes, dislikes)
        SELECT message_id, slot, tag, space_id, metadata, likes, dislikes FROM step
        WHERE (likes, dislikes) <> (0, 0)
        ON CONFLICT (message_id, slot, tag) DO UPDATE
        SET space_id = excluded.space_id, metadata = excluded.metadata,
            likes = excluded.likes, dislikes = excluded.dislikes
    ), side AS (
        SELECT slot, tag, space_id, metadata, likes, dislikes FROM step
        UNION ALL
        SELECT slot, tag, old_space, old_metadata, -old_likes, -old_dislikes FROM step
    ), tallied AS (
        INSERT INTO chat_tallies AS known (dimension, value, slot, space_id, likes, dislikes)
        SELECT dimension, value, slot, space_id, sum(likes), sum(dislikes)
        FROM side, chat_tally_facets(tag, metadata)
        GROUP BY dimension, value, slot, space_id
        HAVING (sum(likes), sum(dislikes)) <> (0, 0)
        ON CONFLICT (dimension, slot, value, space_id) DO UPDATE
        SET likes = known.likes + excluded.likes, dislikes = known.dislikes + excluded.dislikes
        RETURNING id, likes, dislikes
    )
    SELECT array_agg(id) INTO v_empty FROM tallied WHERE (likes, dislikes) = (0, 0);
    DELETE FROM chat_tallies WHERE id = ANY (v_empty);
END $$;

CREATE OR REPLACE TRIGGER note_truncate AFTER TRUNCATE ON message_reactions
FOR EACH STATEMENT EXECUTE FUNCTION chat_note_reactions();
