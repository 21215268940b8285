-- Adds, toggles or removes an emoji in one round trip: access, limits, row and event. As for a vote,
-- a refusal is returned rather than raised. It takes a list: see chat_engine/db/together.py.
--
-- In a signed space, Python stores a record in place of the row. There the first call ends with
-- 'signed'. The second, `in_turn` under the space's lock, ends with 'to_add' or 'to_remove'.
CREATE OR REPLACE FUNCTION chat_change_emoji(
    p_action text, p_user text, p_wanted chat_emoji_reactions, p_shortcode text, p_in_turn boolean,
    p_pseudonym text, p_limit integer, p_window interval,
    OUT outcome text, OUT reaction chat_emoji_reactions, OUT retry_after double precision
)
LANGUAGE plpgsql SET enable_seqscan = off SET jit = off SET plan_cache_mode = force_generic_plan
AS $$
DECLARE
    v_place record;
    v_own chat_emoji_reactions;
BEGIN
    PERFORM chat_lock_user(p_user);
    SELECT * INTO v_place FROM chat_emoji_place(p_user, p_wanted.session_id, p_wanted.message_id, true);
    IF NOT FOUND OR v_place.signed AND NOT p_in_turn THEN
        outcome := CASE WHEN FOUND THEN 'signed' ELSE 'not_found' END;
        RETURN;
    END IF;

    reaction := p_wanted;
    reaction.session_id := v_place.session_id;
    reaction.created_at := coalesce(reaction.created_at, clock_timestamp());
    IF p_shortcode IS NOT NULL THEN
        reaction.emoji := coalesce((
            SELECT ':' || shortcode || ':' FROM chat_custom_emoji
            WHERE space_id = v_place.space_id AND lower(shortcode) = lower(p_shortcode) AND status = 'approved'
        ), reaction.emoji);
    END IF;

    -- The OFFSET keeps the emoji out of the index scan, which might else read its whole group.
    IF v_place.anonymous THEN
        -- Others write the same rows, so the user's lock is not enough.
        PERFORM chat_lock_target(reaction.target);
        SELECT * INTO v_own FROM (
            SELECT * FROM chat_emoji_reactions WHERE user_id IS NULL AND target = p_wanted.target OFFSET 0
        ) theirs WHERE emoji = p_wanted.emoji OR lower(emoji) = lower(':' || p_shortcode || ':');
    ELSE
        reaction.user_id := p_user;
        SELECT * INTO v_own FROM (
            SELECT * FROM chat_emoji_reactions WHERE user_id = p_user AND target = p_wanted.target OFFSET 0
        ) theirs WHERE emoji = p_wanted.emoji OR lower(emoji) = lower(':' || p_shortcode || ':');
    END IF;

    IF v_own.id IS NOT NULL AND p_action <> 'add' THEN
        reaction := v_own;
        outcome := CASE WHEN v_place.signed THEN 'to_remove' ELSE 'removed' END;
    ELSIF p_action = 'remove' THEN
        outcome := 'unchanged';
    ELSIF reaction.emoji IS NULL THEN
        outcome := 'unknown';
    ELSIF v_own.id IS NOT NULL THEN
        reaction := v_own;
        outcome := 'unchanged';
    ELSIF NOT chat_emoji_has_room(reaction.target, reaction.emoji, 100) THEN
        outcome := 'full';
    ELSE
        IF p_limit IS NOT NULL AND v_place.anonymous THEN
            retry_after := chat_spend_twin_rate(p_pseudonym, p_user, 'emoji', p_limit, p_window, true);
        ELSIF p_limit IS NOT NULL THEN
            retry_after := chat_spend_twin_rate(p_user, p_pseudonym, 'emoji', p_limit, p_window, false);
        END IF;
        outcome := CASE WHEN retry_after IS NOT NULL THEN 'rate_limited'
                        WHEN v_place.signed THEN 'to_add' ELSE 'added' END;
    END IF;

    IF outcome = 'added' THEN
        INSERT INTO chat_emoji_reactions SELECT (reaction).*;
    ELSIF outcome = 'removed' THEN
        DELETE FROM chat_emoji_reactions WHERE id = v_own.id;
    END IF;
    IF outcome IN ('added', 'removed') AND FOUND THEN
        PERFORM chat_append_event(
            'emoji.' || outcome, clock_timestamp(), v_place.space_id, to_jsonb(reaction) - '{target, created_at}'::text[]
        );
    END IF;
END $$;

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
