CREATE OR REPLACE TRIGGER note_move AFTER UPDATE OF session_id, metadata, private_metadata ON messages
FOR EACH ROW WHEN (
    (OLD.session_id, OLD.metadata, OLD.private_metadata)
    <> (NEW.session_id, NEW.metadata, NEW.private_metadata)
)
EXECUTE FUNCTION chat_note_message();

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
        SELECT message_id, day, tag, sum(likes) AS likes, sum(dislikes) AS dislikes
        FROM (
            SELECT message_id, day, tag, likes, dislikes FROM taken WHERE day IS NOT NULL
            UNION ALL
            SELECT message_id, moved.day, moved.tag, 0, 0
            FROM taken JOIN chat_message_tallies moved USING (message_id) WHERE taken.day IS NULL
        ) noted
        GROUP BY message_id, day, tag
    ), step AS (
        SELECT change.message_id, change.day, change.tag,
               was.space_id AS old_space, was.metadata AS old_metadata,
               coalesce(was.likes, 0) AS old_likes, coalesce(was.dislikes, 0) AS old_dislikes,
               CASE WHEN now.present THEN now.space_id ELSE was.space_id END AS space_id,
               CASE WHEN change.tag = '' THEN coalesce(now.metadata, was.metadata, '{}') ELSE '{}' END
                   AS metadata,
               coalesce(was.likes, 0) + change.likes AS likes,
               coalesce(was.dislikes, 0) + change.dislikes AS dislikes
        FROM change
        LEFT JOIN LATERAL (
            SELECT * FROM chat_message_tallies t
            WHERE (t.message_id, t.day, t.tag) = (change.message_id, change.day, change.tag) LIMIT 1
        ) was ON true
        LEFT JOIN LATERAL (
            SELECT true AS present, s.space_id, m.metadata || m.private_metadata AS metadata
            FROM messages m JOIN chat_sessions s USING (session_id)
            WHERE m.message_id = change.message_id LIMIT 1
        ) now ON true
    ), dropped AS (
        DELETE FROM chat_message_tallies t USING step
        WHERE (t.message_id, t.day, t.tag) = (step.message_id, step.day, step.tag)
          AND (step.likes, step.dislikes) = (0, 0)
    ), kept AS (
        INSERT INTO chat_message_tallies (message_id, day, tag, space_id, metadata, likes, dislikes)
        SELECT message_id, day, tag, space_id, metadata, likes, dislikes FROM step
        WHERE (likes, dislikes) <> (0, 0)
        ON CONFLICT (message_id, day, tag) DO UPDATE
        SET space_id = excluded.space_id, metadata = excluded.metadata,
            likes = excluded.likes, dislikes = excluded.dislikes
    ), side AS (
        SELECT day, tag, space_id, metadata, likes, dislikes FROM step
        UNION ALL
        SELECT day, tag, old_space, old_metadata, -old_likes, -old_dislikes FROM step
    ), tallied AS (
        INSERT INTO chat_tallies AS known (dimension, value, day, space_id, likes, dislikes)
        SELECT dimension, value, day, space_id, sum(likes), sum(dislikes)
        FROM side, chat_tally_facets(tag, metadata)
        GROUP BY dimension, value, day, space_id
        HAVING (sum(likes), sum(dislikes)) <> (0, 0)
        ON CONFLICT (dimension, day, value, space_id) DO UPDATE
        SET likes = known.likes + excluded.likes, dislikes = known.dislikes + excluded.dislikes
        RETURNING id, likes, dislikes
    )
    SELECT array_agg(id) INTO v_empty FROM tallied WHERE (likes, dislikes) = (0, 0);
    DELETE FROM chat_tallies WHERE id = ANY (v_empty);
END $$;
