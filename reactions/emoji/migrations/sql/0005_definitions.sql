CREATE OR REPLACE FUNCTION chat_change_all_emoji(p_changes json)
RETURNS TABLE (
    outcome text, retry_after double precision,
    id text, session text, user_id text, emoji text, created_at timestamptz, count bigint,
    setting json
)
LANGUAGE plpgsql SET enable_seqscan = off SET jit = off SET plan_cache_mode = force_generic_plan
AS $$
DECLARE
    v_asked record;
    v_reaction chat_emoji_reactions;
    v_done record;
BEGIN
    FOR v_asked IN SELECT * FROM json_to_recordset(p_changes) AS asked (
        action text, user_id text, wanted chat_emoji_reactions, shortcode text, in_turn boolean,
        pseudonym text, rate_limit integer, rate_window interval, setting_of uuid, named text[]
    ) LOOP
        IF NOT chat_emoji_is_named((v_asked.wanted).session_id, (v_asked.wanted).message_id, v_asked.named) THEN
            -- With neither a session nor a message, nothing is found.
            v_asked.wanted := NULL::chat_emoji_reactions;
        END IF;
        v_done := chat_change_emoji(
            v_asked.action, v_asked.user_id, v_asked.wanted, v_asked.shortcode, v_asked.in_turn,
            v_asked.pseudonym, v_asked.rate_limit, v_asked.rate_window
        );
        v_reaction := v_done.reaction;
        RETURN QUERY SELECT
            v_done.outcome, v_done.retry_after, v_reaction.id::text,
            (SELECT coalesce(given_id, session_id::text)::text FROM chat_sessions WHERE session_id = v_reaction.session_id),
            v_reaction.user_id::text, v_reaction.emoji::text, v_reaction.created_at,
            (SELECT coalesce(sum(c.count), 0)::bigint FROM chat_emoji_counts c
             WHERE c.target = v_reaction.target AND c.emoji = v_reaction.emoji),
            CASE WHEN v_asked.setting_of IS NOT NULL THEN
                chat_emoji_setting(v_asked.user_id, v_reaction.session_id, v_asked.setting_of)
            END;
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION chat_emoji_is_named(p_session uuid, p_message uuid, p_ids text[])
RETURNS boolean
LANGUAGE sql STABLE AS $$
    SELECT NOT (chat_names_another('session', p_session, p_ids[1]) OR chat_names_another('message', p_message, p_ids[2]))
$$;
