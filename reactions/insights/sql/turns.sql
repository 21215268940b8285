-- The turns that led to a message, nearest first, and with p_until_question only down to a user's.
--
-- A message follows its parent. Without one, it follows the message before it in its session. But
-- where questions have parents, one without is a root, and only system prompts come before it.
CREATE OR REPLACE FUNCTION chat_turns_before(p_message uuid, p_limit integer, p_until_question boolean)
RETURNS uuid[]
LANGUAGE plpgsql STABLE SET enable_seqscan = off SET jit = off AS $$
DECLARE
    v_turns uuid[] := '{}';
    v_at record;
    v_is_root boolean;
BEGIN
    SELECT message_id, session_id, parent_message_id, role, created_at INTO v_at
    FROM messages WHERE message_id = p_message;
    WHILE cardinality(v_turns) < p_limit LOOP
        IF v_at.parent_message_id IS NOT NULL THEN
            SELECT message_id, session_id, parent_message_id, role, created_at INTO v_at
            FROM messages WHERE message_id = v_at.parent_message_id AND session_id = v_at.session_id;
        ELSE
            v_is_root := v_at.role IN ('user', 'system') AND EXISTS (
                SELECT FROM (
                    SELECT * FROM messages WHERE session_id = v_at.session_id ORDER BY created_at LIMIT 50
                ) early
                WHERE role = 'user' AND parent_message_id IN (
                    SELECT message_id FROM messages WHERE message_id = early.parent_message_id AND role = 'assistant'
                )
            );
            SELECT message_id, session_id, parent_message_id, role, created_at INTO v_at
            FROM messages
            WHERE session_id = v_at.session_id AND created_at <= v_at.created_at
              AND (created_at, role = 'assistant', role <> 'system', message_id)
                < (v_at.created_at, v_at.role = 'assistant', v_at.role <> 'system', v_at.message_id)
              AND (NOT v_is_root OR role = 'system' AND parent_message_id IS NULL)
              -- Another answer to the same question is no turn before this one.
              AND NOT (v_at.role = 'assistant' AND role = 'assistant' AND parent_message_id IS NOT NULL)
            ORDER BY created_at DESC, role = 'assistant' DESC, role <> 'system' DESC, message_id DESC
            LIMIT 1;
        END IF;
        EXIT WHEN NOT FOUND OR v_at.message_id = ANY (v_turns || p_message);
        v_turns := v_turns || v_at.message_id;
        EXIT WHEN p_until_question AND v_at.role = 'user';
    END LOOP;
    RETURN v_turns;
END $$;

-- The user's message that an answer is to. Without any, its parent.
CREATE OR REPLACE FUNCTION chat_question_of(p_message uuid) RETURNS uuid
LANGUAGE plpgsql STABLE SET enable_seqscan = off AS $$
DECLARE
    v_turns uuid[] := chat_turns_before(p_message, 200, true);
BEGIN
    RETURN coalesce(
        (SELECT message_id FROM messages WHERE message_id = v_turns[cardinality(v_turns)] AND role = 'user'),
        (SELECT parent_message_id FROM messages WHERE message_id = p_message AND parent_message_id = v_turns[1])
    );
END $$;
