CREATE OR REPLACE FUNCTION chat_own_reaction(p_message uuid, p_viewer text)
RETURNS TABLE (reaction_type text, comment text, tags text[])
LANGUAGE sql STABLE AS $$
    SELECT f.reaction_type::text, f.comment, f.tags FROM chat_feedback f
    WHERE f.message_id = p_message AND f.user_id = p_viewer AND (
        SELECT true FROM chat_reaction_history h WHERE h.user_id = p_viewer AND h.message_id = p_message
    )
    LIMIT 1
$$;

CREATE OR REPLACE FUNCTION chat_reaction_summaries(p_messages uuid[], p_viewer text)
RETURNS TABLE (
    message_id uuid, likes bigint, dislikes bigint,
    my_reaction text, my_comment text, my_tags text[]
)
LANGUAGE plpgsql STABLE
SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off
SET plan_cache_mode = force_generic_plan
AS $$
BEGIN
    RETURN QUERY
    SELECT
        seen.message_id, totals.likes, totals.dislikes,
        coalesce(mine.reaction_type, 'none'), mine.comment, coalesce(mine.tags, '{}')
    FROM chat_visible_messages(p_viewer) seen
    CROSS JOIN LATERAL (
        SELECT coalesce(sum(c.likes), 0)::bigint AS likes,
               coalesce(sum(c.dislikes), 0)::bigint AS dislikes
        FROM chat_reaction_counts c WHERE c.message_id = seen.message_id
    ) totals
    LEFT JOIN chat_own_reaction(seen.message_id, p_viewer) mine ON true
    WHERE seen.message_id = ANY (p_messages);
END $$;

CREATE OR REPLACE FUNCTION chat_reaction_page(p_messages uuid[], p_viewer text)
RETURNS json
LANGUAGE plpgsql STABLE
SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off
SET plan_cache_mode = force_generic_plan
AS $$
BEGIN
    RETURN json_agg(session) FROM (
        SELECT seen.given_id AS session_id, seen.anonymous, seen.given_ids AS message_ids, (
            SELECT json_object_agg(
                seen.given_ids[array_position(seen.message_ids, totals.message_id)],
                json_build_object(
                    'likes', totals.likes, 'dislikes', totals.dislikes,
                    'my_reaction', coalesce(mine.reaction_type, 'none'),
                    'my_comment', mine.comment, 'my_tags', coalesce(mine.tags, '{}')
                )
            )
            FROM (
                SELECT c.message_id, sum(c.likes) AS likes, sum(c.dislikes) AS dislikes
                FROM chat_reaction_counts c WHERE c.message_id = ANY (seen.message_ids)
                GROUP BY c.message_id
            ) totals
            LEFT JOIN chat_own_reaction(totals.message_id, p_viewer) mine ON true
        ) AS voted
        FROM chat_visible_page(p_messages, p_viewer) seen
    ) session;
END $$;
