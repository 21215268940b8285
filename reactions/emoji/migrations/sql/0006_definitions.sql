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
