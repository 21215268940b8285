CREATE OR REPLACE FUNCTION chat_speaker(p_role text, p_content jsonb, p_parts jsonb) RETURNS text
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN p_role = 'user' AND p_parts @> '[{"type": "tool_result"}]' AND p_content = '""'
                THEN 'tool' ELSE p_role END
$$;

CREATE OR REPLACE FUNCTION chat_turns_before(p_message uuid, p_limit integer, p_until_question boolean)
RETURNS uuid[]
LANGUAGE plpgsql STABLE SET enable_seqscan = off SET jit = off AS $$
DECLARE
    -- The session `imported`, whose messages from release 1.1.0 carry no mark.
    c_imported CONSTANT uuid := '28a79db5-1c1f-59e0-8b45-03de00457066';
    v_turns uuid[] := '{}';
    v_at record;
    v_before record;
    v_session uuid;
    v_answered_at timestamptz;
    v_is_tree boolean;
    v_is_root boolean;
    v_is_gap boolean;
BEGIN
    SELECT message_id, parent_message_id, role, chat_speaker(role, content, parts) AS speaker, created_at, imported, session_id
    INTO v_at FROM messages WHERE message_id = p_message;
    v_session := v_at.session_id;
    v_answered_at := v_at.created_at;
    WHILE cardinality(v_turns) < p_limit LOOP
        IF v_at.parent_message_id IS NOT NULL THEN
            SELECT message_id, parent_message_id, role, chat_speaker(role, content, parts) AS speaker, created_at, imported, session_id
            INTO v_before FROM messages WHERE message_id = v_at.parent_message_id AND session_id = v_session;
            v_is_gap := NOT FOUND;
        ELSE
            EXIT WHEN v_at.imported OR v_session = c_imported;
            IF v_is_tree IS NULL AND v_at.speaker IN ('user', 'system') THEN
                v_is_tree := EXISTS (
                    SELECT FROM (SELECT * FROM messages WHERE session_id = v_session ORDER BY created_at LIMIT 50) early
                    WHERE chat_speaker(role, content, parts) = 'user' AND parent_message_id IS NOT NULL AND NOT EXISTS (
                        SELECT FROM messages WHERE message_id = early.parent_message_id AND role <> 'assistant'
                    )
                );
            END IF;
            v_is_root := v_at.speaker IN ('user', 'system') AND v_is_tree;
            SELECT message_id, parent_message_id, role, chat_speaker(role, content, parts) AS speaker, created_at, imported, session_id
            INTO v_before FROM messages
            WHERE session_id = v_session AND created_at <= v_at.created_at AND imported IS NOT TRUE
              AND (created_at, role = 'assistant', role <> 'system', message_id)
                < (v_at.created_at, v_at.role = 'assistant', v_at.role <> 'system', v_at.message_id)
              AND (NOT v_is_root OR role = 'system' AND parent_message_id IS NULL)
              -- Another answer to the same question is no turn before this one.
              AND NOT (v_at.role = 'assistant' AND role = 'assistant' AND parent_message_id IS NOT NULL)
            ORDER BY created_at DESC, role = 'assistant' DESC, role <> 'system' DESC, message_id DESC
            LIMIT 1;
            -- A question that stood between the two, and was still there when the answer came.
            v_is_gap := NOT v_is_root AND EXISTS (
                SELECT FROM chat_removals
                WHERE session_id = v_session AND removed_at > v_answered_at
                  AND asked_at BETWEEN coalesce(v_before.created_at, '-infinity') AND v_at.created_at
            );
        END IF;
        IF v_is_gap THEN
            RETURN v_turns || NULL::uuid;
        END IF;
        EXIT WHEN v_before.message_id IS NULL OR v_before.message_id = ANY (v_turns || p_message);
        v_at := v_before;
        v_turns := v_turns || v_at.message_id;
        EXIT WHEN p_until_question AND v_at.speaker = 'user';
    END LOOP;
    RETURN v_turns;
END $$;

CREATE OR REPLACE FUNCTION chat_question_of(p_message uuid) RETURNS uuid
LANGUAGE plpgsql STABLE SET enable_seqscan = off AS $$
DECLARE
    v_turns uuid[] := chat_turns_before(p_message, 200, true);
    v_last uuid := v_turns[cardinality(v_turns)];
BEGIN
    RETURN coalesce(
        (SELECT message_id FROM messages WHERE message_id = v_last AND chat_speaker(role, content, parts) = 'user'),
        (SELECT parent_message_id FROM messages
         WHERE message_id = p_message AND parent_message_id = v_turns[1] AND v_last IS NOT NULL)
    );
END $$;
