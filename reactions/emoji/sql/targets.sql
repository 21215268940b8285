-- The session, and the message if one is named, provided that the viewer may see them.
-- With p_hold, neither can be deleted or changed until the transaction ends.
CREATE OR REPLACE FUNCTION chat_emoji_place(
    p_viewer text, p_session uuid, p_message uuid, p_hold boolean
) RETURNS TABLE (session_id uuid, space_id uuid, anonymous boolean, signed boolean)
LANGUAGE plpgsql SET enable_seqscan = off SET jit = off SET plan_cache_mode = force_generic_plan
AS $$
DECLARE
    v_session uuid := p_session;
BEGIN
    IF p_message IS NOT NULL THEN
        SELECT seen.session_id INTO v_session FROM chat_visible_messages(p_viewer) seen
        WHERE seen.message_id = p_message AND seen.session_id = coalesce(p_session, seen.session_id);
    END IF;
    IF p_hold THEN
        -- In the order in which a session's deletion takes them.
        PERFORM FROM chat_sessions s WHERE s.session_id = v_session FOR KEY SHARE;
        PERFORM FROM messages m WHERE m.message_id = p_message FOR KEY SHARE;
        IF p_message IS NOT NULL AND NOT FOUND THEN
            RETURN;
        END IF;
    END IF;
    RETURN QUERY
    SELECT seen.session_id, seen.space_id, seen.anonymous, coalesce(space.signed, false)
    FROM chat_visible_sessions(p_viewer) seen
    LEFT JOIN chat_spaces space ON space.space_id = seen.space_id
    WHERE seen.session_id = v_session;
END $$;

-- Whether the two ids name the rows that have their keys.
CREATE OR REPLACE FUNCTION chat_emoji_is_named(p_session uuid, p_message uuid, p_ids text[])
RETURNS boolean
LANGUAGE sql STABLE AS $$
    SELECT NOT (chat_names_another('session', p_session, p_ids[1]) OR chat_names_another('message', p_message, p_ids[2]))
$$;

-- Whether the emoji may be added without the target having more than p_max different ones.
--
-- Joining holds on to any one reaction of the group, so the group cannot end, and lose its
-- place to another, before the join commits. Only those who start a group take turns.
CREATE OR REPLACE FUNCTION chat_emoji_has_room(p_target uuid, p_emoji text, p_max integer)
RETURNS boolean
LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
BEGIN
    PERFORM FROM chat_emoji_reactions WHERE target = p_target AND emoji = p_emoji
    ORDER BY created_at LIMIT 1 FOR KEY SHARE SKIP LOCKED;
    IF FOUND THEN
        RETURN true;
    END IF;
    PERFORM chat_lock_target(p_target);
    RETURN (
        SELECT count(*) < p_max FROM (
            SELECT FROM chat_emoji_counts WHERE target = p_target AND emoji <> p_emoji
            GROUP BY emoji HAVING sum(count) > 0
        ) other_groups
    );
END $$;

-- The session's visibility, whether it is signed, and the message's content if the viewer sees it.
CREATE OR REPLACE FUNCTION chat_emoji_setting(p_viewer text, p_session uuid, p_message uuid)
RETURNS json
LANGUAGE plpgsql STABLE
SET enable_seqscan = off SET jit = off SET plan_cache_mode = force_generic_plan
AS $$
BEGIN
    RETURN (
        SELECT json_build_object('visibility', s.visibility, 'signed', space.signed, 'content', (
            SELECT content::text FROM messages JOIN chat_visible_messages(p_viewer) USING (message_id)
            WHERE message_id = p_message
        ))
        FROM chat_sessions s LEFT JOIN chat_spaces space USING (space_id)
        WHERE s.session_id = p_session
    );
END $$;
