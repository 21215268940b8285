-- Each target's groups, by count and then by first use. It reads at most eleven reactions of a
-- group, however many there are. The caller has checked that the viewer may see the targets.
CREATE OR REPLACE FUNCTION chat_emoji_groups(p_targets uuid[], p_viewer text)
RETURNS TABLE (
    target uuid, emoji text, count bigint, first_at timestamptz, me boolean, users text[], image text
)
LANGUAGE plpgsql STABLE
SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off
SET plan_cache_mode = force_generic_plan
AS $$
BEGIN
    RETURN QUERY
    SELECT g.target, g.emoji::text, g.count, earliest.first_at, mine.found IS TRUE,
           earliest.users, custom.image::text
    FROM (
        SELECT c.target, c.emoji, c.session_id, sum(c.count)::bigint AS count
        FROM chat_emoji_counts c WHERE c.target = ANY (p_targets)
        GROUP BY c.target, c.emoji, c.session_id HAVING sum(c.count) > 0
    ) g
    CROSS JOIN LATERAL (
        SELECT coalesce(min(r.created_at), now()) AS first_at,
               coalesce(array_remove(array_agg(r.user_id::text ORDER BY r.created_at), NULL), '{}') AS users
        FROM (
            SELECT r.created_at, r.user_id FROM chat_emoji_reactions r
            WHERE r.target = g.target AND r.emoji = g.emoji ORDER BY r.created_at LIMIT 10
        ) r
    ) earliest
    CROSS JOIN LATERAL (
        -- Without a condition on the emoji, which could tempt the planner to read the whole group.
        SELECT bool_or(r.emoji = g.emoji) AS found FROM chat_emoji_reactions r
        WHERE r.user_id = p_viewer AND r.target = g.target
    ) mine
    LEFT JOIN LATERAL (
        SELECT e.image FROM chat_sessions s JOIN chat_custom_emoji e USING (space_id)
        WHERE g.emoji LIKE ':%' AND s.session_id = g.session_id
          AND lower(e.shortcode) = lower(btrim(g.emoji, ':')) AND e.status IN ('approved', 'revoked')
        LIMIT 1
    ) custom ON true
    ORDER BY g.count DESC, earliest.first_at, g.emoji COLLATE "C";
END $$;

-- The same as JSON for whole messages, by their places in the list. With p_full, a last object
-- without a place says that they have reactions to blocks or passages, which few pages do.
CREATE OR REPLACE FUNCTION chat_emoji_page(p_messages uuid[], p_viewer text, p_full boolean)
RETURNS json
LANGUAGE plpgsql STABLE
SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off
SET plan_cache_mode = force_generic_plan
AS $$
DECLARE
    v_messages uuid[];
    v_targets uuid[];
BEGIN
    -- The keys are those of Target.key in targets.py.
    SELECT array_agg(id), array_agg(left(encode(sha256(convert_to('message/' || id || '/0/0/', 'UTF8')), 'hex'), 32)::uuid)
    INTO v_messages, v_targets
    FROM unnest(p_messages) asked (id), LATERAL (SELECT FROM chat_emoji_counts c WHERE c.message_id = asked.id LIMIT 1) any_emoji;
    IF v_messages IS NULL THEN
        RETURN NULL;
    END IF;
    RETURN array_to_json(ARRAY(
        SELECT to_json(placed) FROM (
            SELECT array_position(p_messages, v_messages[array_position(v_targets, g.target)]) - 1 AS place,
                   g.emoji, g.count, g.first_at, g.me, g.users, g.image
            FROM chat_emoji_groups(v_targets, p_viewer) g
        ) placed
    ) || ARRAY(
        SELECT '{"place": null}'::json FROM chat_emoji_counts c
        WHERE p_full AND c.message_id = ANY (v_messages) AND c.block_id IS NOT NULL LIMIT 1
    ));
END $$;
