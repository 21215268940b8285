CREATE OR REPLACE FUNCTION chat_continue_history(p_log text, p_after bigint) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    v_server text := extract(epoch FROM pg_postmaster_start_time()) || ' ' || pg_relation_filepath('chat_histories');
BEGIN
    IF NOT EXISTS (SELECT FROM chat_histories WHERE log = p_log AND server = v_server) THEN
        INSERT INTO chat_histories (log, after, token, server)
        VALUES (p_log, p_after, 1 + floor(random() * 999999), v_server)
        ON CONFLICT DO NOTHING;
    END IF;
END $$;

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
