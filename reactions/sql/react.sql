-- One reaction in one round trip: access, rate limit, row and event, in one transaction.
-- Triggers keep the counts (counts.sql). A refusal is returned rather than raised, so that it
-- does not abort a host's transaction.
--
-- p_viewer is whose rights apply (NULL for staff). A NULL p_comment or p_tags is "left out".
CREATE OR REPLACE FUNCTION chat_react(
    p_message uuid, p_user text, p_viewer text, p_type text, p_comment text, p_tags text[],
    p_limit integer, p_window interval,
    OUT outcome text, OUT previous text, OUT retry_after double precision
)
LANGUAGE plpgsql
-- A plan made while a table was tiny must not scan it once it is large.
SET enable_seqscan = off SET jit = off SET plan_cache_mode = force_generic_plan
AS $$
DECLARE
    v_session uuid;
    v_space uuid;
    v_stored text;
    v_last timestamptz;
    v_at timestamptz;
    v_subject jsonb;
    v_explained boolean := false;
BEGIN
    PERFORM chat_lock_user(p_user);

    -- The share lock makes a deletion or a move wait, so its event follows this one in the log.
    -- What the message is in is read only afterwards, in case a move came first.
    PERFORM FROM messages WHERE message_id = p_message FOR KEY SHARE;
    IF FOUND THEN
        SELECT session_id, space_id INTO v_session, v_space
        FROM chat_visible_messages(p_viewer) WHERE message_id = p_message;
    END IF;
    IF NOT FOUND THEN
        outcome := 'not_found';
        RETURN;
    END IF;

    IF p_limit IS NOT NULL THEN
        retry_after := chat_spend_rate(p_user, 'reaction', p_limit, p_window);
        IF retry_after IS NOT NULL THEN
            outcome := 'rate_limited';
            RETURN;
        END IF;
    END IF;

    SELECT last_event_at INTO v_last FROM chat_reaction_history
    WHERE user_id = p_user AND message_id = p_message;
    SELECT reaction_type INTO v_stored FROM message_reactions
    WHERE message_id = p_message AND user_id = p_user;

    previous := coalesce(v_stored, CASE WHEN v_last IS NOT NULL THEN 'none' END);
    outcome := CASE WHEN p_type = coalesce(v_stored, 'none') THEN 'unchanged' ELSE 'changed' END;
    -- Strictly increasing for this message and user, even when the clock steps back.
    v_at := greatest(clock_timestamp(), v_last + interval '1 microsecond');
    v_subject := jsonb_build_object(
        'session_id', v_session, 'message_id', p_message, 'user_id', p_user,
        'reaction_type', p_type
    );

    IF outcome = 'changed' THEN
        IF v_stored IS NULL THEN
            INSERT INTO message_reactions (message_id, user_id, reaction_type, created_at, updated_at)
            VALUES (p_message, p_user, p_type, v_at, v_at);
        ELSIF p_type = 'none' THEN
            DELETE FROM message_reactions WHERE message_id = p_message AND user_id = p_user;
        ELSE
            UPDATE message_reactions SET reaction_type = p_type, updated_at = v_at
            WHERE message_id = p_message AND user_id = p_user;
        END IF;
        PERFORM chat_append_event(
            'message.reaction', v_at, v_space,
            v_subject || jsonb_build_object('previous_reaction_type', previous)
        );
    END IF;

    IF p_comment IS NOT NULL OR p_tags IS NOT NULL THEN
        v_at := v_at + interval '1 microsecond';
        v_explained := chat_explain(p_message, p_user, p_comment, p_tags, v_at, v_space, v_subject);
    END IF;

    -- For a bare first reaction, the insert trigger has already written the history.
    IF v_explained OR outcome = 'changed' AND v_stored IS NOT NULL THEN
        INSERT INTO chat_reaction_history (user_id, message_id, last_event_at)
        VALUES (p_user, p_message, v_at)
        ON CONFLICT (user_id, message_id) DO UPDATE SET last_event_at = excluded.last_event_at;
    END IF;
END $$;

-- Any number of them in one transaction, in order: see chat_engine/db/together.py.
CREATE OR REPLACE FUNCTION chat_react_all(p_votes json)
RETURNS TABLE (outcome text, previous text, retry_after double precision)
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY
    SELECT done.* FROM json_to_recordset(p_votes) AS vote (
        message_id uuid, user_id text, viewer text, reaction_type text, comment text, tags text[],
        rate_limit integer, rate_window interval, named text
    ), chat_react(
        CASE WHEN NOT chat_names_another('message', message_id, named) THEN message_id END,
        user_id, viewer, reaction_type, comment, tags, rate_limit, rate_window
    ) AS done;
END $$;

-- Stores a reaction's comment and tags, and says whether they changed. Empty ones clear.
CREATE OR REPLACE FUNCTION chat_explain(
    p_message uuid, p_user text, p_comment text, p_tags text[],
    p_at timestamptz, p_space uuid, p_subject jsonb
) RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
    v_old record;
    v_comment text;
    v_tags text[];
BEGIN
    SELECT comment, tags, coalesce(commented_at, reacted_at) AS commented_at INTO v_old
    FROM chat_reaction_reasons
    WHERE message_id = p_message AND user_id = p_user;
    v_comment := nullif(coalesce(p_comment, v_old.comment), '');
    v_tags := coalesce(p_tags, v_old.tags, '{}');
    IF v_comment IS NOT DISTINCT FROM v_old.comment AND v_tags = coalesce(v_old.tags, '{}') THEN
        RETURN false;
    END IF;

    DELETE FROM chat_reaction_reasons WHERE message_id = p_message AND user_id = p_user;
    IF v_comment IS NOT NULL OR v_tags <> '{}' THEN
        INSERT INTO chat_reaction_reasons
            (message_id, user_id, comment, tags, reaction_type, reacted_at, commented_at)
        SELECT message_id, user_id, v_comment, v_tags, reaction_type, updated_at,
               CASE WHEN v_comment = v_old.comment THEN v_old.commented_at ELSE p_at END
        FROM message_reactions WHERE message_id = p_message AND user_id = p_user;
    END IF;
    PERFORM chat_append_event(
        'message.feedback', p_at, p_space,
        p_subject || jsonb_build_object('comment', v_comment, 'tags', v_tags)
    );
    RETURN true;
END $$;
