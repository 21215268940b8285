WITH history AS (
    INSERT INTO chat_reaction_history (user_id, message_id, last_event_at)
    SELECT user_id, message_id, updated_at FROM message_reactions r
    WHERE NOT EXISTS (
        SELECT FROM chat_reaction_history h WHERE (h.user_id, h.message_id) = (r.user_id, r.message_id)
    )
    ON CONFLICT DO NOTHING
)
INSERT INTO chat_reaction_counts (message_id, likes, dislikes)
SELECT message_id, sum(likes), sum(dislikes) FROM (
    SELECT message_id, (reaction_type = 'like')::int AS likes, (reaction_type = 'dislike')::int AS dislikes
    FROM message_reactions
    UNION ALL
    SELECT message_id, -likes, -dislikes FROM chat_reaction_counts
) both_sides
GROUP BY message_id HAVING (sum(likes), sum(dislikes)) <> (0, 0)
RETURNING format(
    'Message %s: likes corrected by %s, dislikes by %s', chat_given_id(message_id), likes, dislikes
)
