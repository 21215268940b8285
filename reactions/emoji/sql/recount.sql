WITH difference AS (
    SELECT session_id, message_id, block_id, start, "end", target, emoji, sum(count) AS count
    FROM (
        SELECT session_id, message_id, block_id, start, "end", target, emoji, 1 AS count
        FROM chat_emoji_reactions
        UNION ALL
        SELECT session_id, message_id, block_id, start, "end", target, emoji, -count
        FROM chat_emoji_counts
    ) both_sides
    GROUP BY 1, 2, 3, 4, 5, 6, 7 HAVING sum(count) <> 0
), groups AS (
    INSERT INTO chat_emoji_counts (session_id, message_id, block_id, start, "end", target, emoji, count)
    SELECT * FROM difference
    RETURNING format('%s on %s: corrected by %s', emoji, chat_given_id(coalesce(message_id, session_id)), count)
), sessions AS (
    INSERT INTO chat_emoji_session_counts (session_id, count)
    SELECT session_id, sum(count) FROM (
        SELECT session_id, 1 AS count FROM chat_emoji_reactions
        UNION ALL
        SELECT session_id, -count FROM chat_emoji_session_counts
    ) both_sides
    GROUP BY session_id HAVING sum(count) <> 0
    RETURNING format('Emoji in session %s: corrected by %s', chat_given_id(session_id), count)
)
SELECT * FROM groups UNION ALL SELECT * FROM sessions
