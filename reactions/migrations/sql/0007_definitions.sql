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
        coalesce(mine.reaction_type, 'none')::text, mine.comment, coalesce(mine.tags, '{}')
    FROM chat_visible_messages(p_viewer) seen
    CROSS JOIN LATERAL (
        SELECT coalesce(sum(c.likes), 0)::bigint AS likes,
               coalesce(sum(c.dislikes), 0)::bigint AS dislikes
        FROM chat_reaction_counts c WHERE c.message_id = seen.message_id
    ) totals
    LEFT JOIN LATERAL (
        -- The history is asked first: one user's rows lie together there, on a few cached pages.
        SELECT f.reaction_type, f.comment, f.tags FROM chat_feedback f
        WHERE f.message_id = seen.message_id AND f.user_id = p_viewer AND (
            SELECT true FROM chat_reaction_history h
            WHERE totals.likes + totals.dislikes <> 0 AND h.user_id = p_viewer AND h.message_id = seen.message_id
        )
        LIMIT 1
    ) mine ON true
    WHERE seen.message_id = ANY (p_messages);
END $$;

CREATE OR REPLACE FUNCTION chat_reaction_page(p_messages uuid[], p_viewer text)
RETURNS TABLE (
    message_id text, session_id text, anonymous boolean, likes bigint, dislikes bigint,
    my_reaction text, my_comment text, my_tags text[]
)
LANGUAGE plpgsql STABLE
SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off
SET plan_cache_mode = force_generic_plan
AS $$
BEGIN
    RETURN QUERY
    SELECT place.*, found.likes, found.dislikes, found.my_reaction, found.my_comment, found.my_tags
    FROM chat_reaction_summaries(p_messages, p_viewer) found, LATERAL (
        SELECT coalesce(m.given_id, m.message_id::text)::text, coalesce(s.given_id, s.session_id::text)::text, s.anonymous
        FROM messages m JOIN chat_sessions s USING (session_id) WHERE m.message_id = found.message_id LIMIT 1
    ) place;
END $$;
