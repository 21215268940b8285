CREATE OR REPLACE FUNCTION chat_wake() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF NOT pg_try_advisory_xact_lock_shared(1667785076, 2) THEN
        NOTIFY chat_engine;
    END IF;
END $$;

CREATE OR REPLACE FUNCTION chat_fall_asleep() RETURNS boolean
LANGUAGE sql AS $$
    SELECT pg_try_advisory_lock(1667785076, 2) OR NOT pg_try_advisory_xact_lock_shared(1667785076, 2)
$$;

CREATE OR REPLACE FUNCTION chat_append_event(
    p_name text, p_at timestamptz, p_space uuid, p_fields jsonb, p_scoped boolean DEFAULT false
) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    v_id bigint;
    v_field text;
    v_given jsonb := jsonb_strip_nulls(coalesce(p_fields -> 'given', '{}'));
BEGIN
    FOREACH v_field IN ARRAY '{message_id, session_id, space_id}'::text[] LOOP
        IF substr(p_fields ->> v_field, 15, 1) = '5' THEN
            v_given := jsonb_build_object(v_field, chat_given_id((p_fields ->> v_field)::uuid)) || v_given;
        END IF;
    END LOOP;
    INSERT INTO chat_events
        (name, occurred_at, space_id, scoped, session_id, message_id, user_id, payload)
    VALUES (
        p_name, p_at, p_space, p_scoped,
        (p_fields ->> 'session_id')::uuid, (p_fields ->> 'message_id')::uuid,
        p_fields ->> 'user_id',
        p_fields - 'given' || v_given || jsonb_build_object(
            'event', p_name,
            'timestamp', to_char(p_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')
        )
    )
    RETURNING id INTO v_id;
    PERFORM chat_wake();
    RETURN v_id;
END $$;
