-- Wakes the workers at the commit, but only if they sleep: NOTIFY makes commits queue for one lock.
-- A sleeper holds this lock, which it cannot take while a writer that saw nobody asleep is under way.
CREATE OR REPLACE FUNCTION chat_wake() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF NOT pg_try_advisory_xact_lock_shared(1667785076, 2) THEN
        NOTIFY chat_engine;
    END IF;
END $$;

-- Says whether writers will now wake the listeners. Another worker may hold the lock for all.
CREATE OR REPLACE FUNCTION chat_fall_asleep() RETURNS boolean
LANGUAGE sql AS $$
    SELECT pg_try_advisory_lock(1667785076, 2) OR NOT pg_try_advisory_xact_lock_shared(1667785076, 2)
$$;

-- Adds an event to the caller's transaction, and returns its id. p_fields holds keys, and the
-- payload the ids that they stand for. Those of a row that is gone already come under "given".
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

-- Gives committed events their positions, and returns the last position given.
--
-- Ids are drawn before the commit, so a reader of `id > cursor` would skip an event that commits
-- late. Positions are drawn after it, by one caller at a time: a late event simply gets a later
-- one, and no open transaction holds anyone up. Writers of one key take turns, so for them id
-- order is commit order, and positions keep it.
--
-- The SET lines keep a plan made while the table was tiny from scanning it once it is large.
CREATE OR REPLACE FUNCTION chat_sequence_events() RETURNS bigint
LANGUAGE plpgsql SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off AS $$
DECLARE
    v_head bigint;
    v_ids bigint[];
BEGIN
    PERFORM FROM chat_events WHERE position IS NULL ORDER BY id LIMIT 1;
    IF NOT FOUND THEN
        RETURN coalesce((SELECT head FROM chat_event_log WHERE id), 0);
    END IF;

    INSERT INTO chat_event_log DEFAULT VALUES ON CONFLICT DO NOTHING;
    SELECT head INTO v_head FROM chat_event_log WHERE id FOR UPDATE;
    PERFORM chat_continue_history('events', v_head);

    -- A locked row is being erased.
    v_ids := ARRAY(
        SELECT id FROM chat_events WHERE position IS NULL
        ORDER BY id LIMIT 5000 FOR NO KEY UPDATE SKIP LOCKED
    );
    WITH placed AS (
        UPDATE chat_events SET position = v_head + width_bucket(id, v_ids)
        WHERE id = ANY (v_ids)
        RETURNING name, scoped, coalesce(payload ->> 'reaction_type', '') AS kind
    )
    INSERT INTO chat_event_totals AS known (name, kind, total)
    SELECT name, kind, count(*) FROM placed WHERE NOT scoped GROUP BY name, kind
    ON CONFLICT (name, kind) DO UPDATE SET total = known.total + excluded.total;

    v_head := v_head + cardinality(v_ids);
    UPDATE chat_event_log SET head = v_head WHERE id;
    RETURN v_head;
END $$;
