-- What the messages' tallies lack is noted as a change, for the next fold to put right.
WITH noted AS (
    INSERT INTO chat_tally_changes (message_id, slot, tag, likes, dislikes)
    SELECT message_id, slot, tag, sum(likes), sum(dislikes) FROM (
        SELECT message_id, chat_slot(updated_at) AS slot, tag,
               (reaction_type = 'like')::int AS likes, (reaction_type = 'dislike')::int AS dislikes
        FROM chat_feedback, unnest(tags || ''::text) AS tag
        UNION ALL
        SELECT message_id, slot, tag, -likes, -dislikes FROM chat_message_tallies
        UNION ALL
        SELECT message_id, slot, tag, -likes, -dislikes FROM chat_tally_changes WHERE slot IS NOT NULL
    ) both_sides
    GROUP BY message_id, slot, tag HAVING (sum(likes), sum(dislikes)) <> (0, 0)
    RETURNING slot
), stale AS (
    SELECT t.message_id, t.slot
    FROM chat_message_tallies t JOIN messages m USING (message_id) JOIN chat_sessions s USING (session_id)
    WHERE (t.space_id, t.metadata) IS DISTINCT FROM (
        s.space_id, chat_facets(m.metadata || m.private_metadata, s.metadata || s.private_metadata)
    )
      AND NOT EXISTS (SELECT FROM chat_tally_changes c WHERE c.message_id = t.message_id)
), moved AS (
    INSERT INTO chat_tally_changes (message_id, tag, likes, dislikes)
    SELECT DISTINCT message_id, '', 0, 0 FROM stale
), corrected AS (
    INSERT INTO chat_tallies AS known (dimension, value, slot, space_id, likes, dislikes)
    SELECT dimension, value, slot, space_id, sum(likes), sum(dislikes) FROM (
        SELECT dimension, value, slot, space_id, likes, dislikes
        FROM chat_message_tallies, chat_tally_facets(tag, metadata)
        UNION ALL
        SELECT dimension, value, slot, space_id, -likes, -dislikes FROM chat_tallies
    ) both_sides
    GROUP BY dimension, value, slot, space_id HAVING (sum(likes), sum(dislikes)) <> (0, 0)
    ON CONFLICT (dimension, slot, value, space_id) DO UPDATE
    SET likes = known.likes + excluded.likes, dislikes = known.dislikes + excluded.dislikes
    RETURNING slot
)
SELECT DISTINCT format('Tallies of %s: corrected', (slot AT TIME ZONE 'UTC')::date)
FROM (SELECT slot FROM noted UNION SELECT slot FROM stale UNION SELECT slot FROM corrected) slots
ORDER BY 1
