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
