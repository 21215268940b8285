-- What the messages' tallies lack is noted as a change, for the next fold to put right.
WITH noted AS (
    INSERT INTO chat_tally_changes (message_id, day, tag, likes, dislikes)
    SELECT message_id, day, tag, sum(likes), sum(dislikes) FROM (
        SELECT message_id, (updated_at AT TIME ZONE 'UTC')::date AS day, tag,
               (reaction_type = 'like')::int AS likes, (reaction_type = 'dislike')::int AS dislikes
        FROM chat_feedback, unnest(tags || ''::text) AS tag
        UNION ALL
        SELECT message_id, day, tag, -likes, -dislikes FROM chat_message_tallies
        UNION ALL
        SELECT message_id, day, tag, -likes, -dislikes FROM chat_tally_changes WHERE day IS NOT NULL
    ) both_sides
    GROUP BY message_id, day, tag HAVING (sum(likes), sum(dislikes)) <> (0, 0)
    RETURNING day
), stale AS (
    SELECT t.message_id, t.day
    FROM chat_message_tallies t JOIN messages m USING (message_id) JOIN chat_sessions s USING (session_id)
    WHERE (t.space_id IS DISTINCT FROM s.space_id OR t.tag = '' AND t.metadata <> m.metadata || m.private_metadata)
      AND NOT EXISTS (SELECT FROM chat_tally_changes c WHERE c.message_id = t.message_id)
), moved AS (
    INSERT INTO chat_tally_changes (message_id, tag, likes, dislikes)
    SELECT DISTINCT message_id, '', 0, 0 FROM stale
), corrected AS (
    INSERT INTO chat_tallies AS known (dimension, value, day, space_id, likes, dislikes)
    SELECT dimension, value, day, space_id, sum(likes), sum(dislikes) FROM (
        SELECT dimension, value, day, space_id, likes, dislikes
        FROM chat_message_tallies, chat_tally_facets(tag, metadata)
        UNION ALL
        SELECT dimension, value, day, space_id, -likes, -dislikes FROM chat_tallies
    ) both_sides
    GROUP BY dimension, value, day, space_id HAVING (sum(likes), sum(dislikes)) <> (0, 0)
    ON CONFLICT (dimension, day, value, space_id) DO UPDATE
    SET likes = known.likes + excluded.likes, dislikes = known.dislikes + excluded.dislikes
    RETURNING day
)
SELECT format('Daily tallies of %s: corrected', day)
FROM (SELECT day FROM noted UNION SELECT day FROM stale UNION SELECT day FROM corrected) days
ORDER BY day
