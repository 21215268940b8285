CREATE OR REPLACE FUNCTION chat_add_fresh_turn(
    p_session uuid, p_given text, p_fields jsonb, p_members text[], p_replaces boolean,
    p_follows uuid, p_keys uuid[], p_ids text[], p_messages json
) RETURNS boolean
LANGUAGE plpgsql AS $$
DECLARE
    v_session chat_sessions;
    v_is_new boolean;
    v_space uuid := p_fields ->> 'space_id';
BEGIN
    IF v_space IS NOT NULL THEN
        PERFORM FROM chat_spaces
        WHERE space_id = v_space AND given_id IS NOT DISTINCT FROM p_fields ->> 'space_given_id' FOR SHARE;
        IF NOT FOUND THEN
            RETURN NULL;
        END IF;
    END IF;
    IF p_fields IS NULL THEN
        SELECT * INTO v_session FROM chat_sessions WHERE session_id = p_session FOR KEY SHARE;
    ELSE
        SELECT * INTO v_session FROM chat_sessions WHERE session_id = p_session FOR UPDATE;
    END IF;
    v_is_new := NOT FOUND;
    IF v_is_new AND p_fields IS NULL
        OR NOT v_is_new AND (
            v_session.given_id IS DISTINCT FROM p_given
            OR p_fields <> '{}' AND jsonb_populate_record(v_session, p_fields) IS DISTINCT FROM v_session
        )
    THEN
        RETURN NULL;
    END IF;

    IF EXISTS (SELECT FROM messages WHERE message_id = ANY (p_keys))
        OR EXISTS (SELECT FROM chat_removals WHERE subject = ANY (ARRAY(
            SELECT chat_removal_subject('message', id) FROM unnest(p_ids) id
            UNION ALL
            SELECT chat_removal_subject('seat', p_session || ' ' || member) FROM unnest(p_members) member
        )))
        -- It got its time before the lock, so what it follows may have come in since.
        OR p_follows IS NOT NULL AND NOT EXISTS (
            SELECT FROM messages WHERE message_id = p_follows AND session_id = p_session
              AND created_at < (p_messages -> 0 ->> 'created_at')::timestamptz
        )
    THEN
        RETURN NULL;
    END IF;

    IF v_is_new THEN
        INSERT INTO chat_sessions (session_id, given_id, space_id, title, metadata, private_metadata, visibility, created_at, tools)
        SELECT p_session, p_given, space_id, coalesce(title, ''), coalesce(metadata, '{}'), coalesce(private_metadata, '{}'),
               coalesce(visibility, 'private'), coalesce(created_at, statement_timestamp()), tools
        FROM jsonb_populate_record(NULL::chat_sessions, p_fields)
        ON CONFLICT DO NOTHING;
        IF NOT FOUND THEN
            RETURN NULL;
        END IF;
    ELSIF p_replaces THEN
        DELETE FROM chat_session_members WHERE session_id = p_session AND user_id <> ALL (p_members);
    END IF;
    INSERT INTO chat_session_members (session_id, user_id) SELECT p_session, unnest(p_members) ON CONFLICT DO NOTHING;
    INSERT INTO messages SELECT * FROM json_populate_recordset(NULL::messages, p_messages) ORDER BY message_id;
    RETURN v_is_new;
END $$;

CREATE OR REPLACE FUNCTION chat_add_fresh_turns(p_turns json) RETURNS SETOF boolean
LANGUAGE plpgsql SET enable_seqscan = off SET jit = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    t record;
    v_is_new boolean;
    v_left_out uuid[] := '{}';
BEGIN
    FOR t IN SELECT * FROM json_to_recordset(p_turns) AS turn (
        session_id uuid, given_id text, fields jsonb, members text[], replaces boolean,
        follows uuid, keys uuid[], ids text[], messages json
    ) LOOP
        v_is_new := CASE WHEN t.session_id <> ALL (v_left_out) THEN chat_add_fresh_turn(
            t.session_id, t.given_id, t.fields, t.members, t.replaces, t.follows, t.keys, t.ids, t.messages
        ) END;
        IF v_is_new IS NULL THEN
            v_left_out := v_left_out || t.session_id;
        END IF;
        RETURN NEXT v_is_new;
    END LOOP;
END $$;
