CREATE OR REPLACE FUNCTION chat_lease_is_free(p_holder uuid, p_leased_at timestamptz)
RETURNS boolean
LANGUAGE sql STABLE AS $$
    SELECT p_holder IS NULL
        OR p_leased_at < now() - interval '8 seconds'
           AND pg_postmaster_start_time() NOT BETWEEN now() - interval '8 seconds' AND now()
$$;

CREATE OR REPLACE FUNCTION chat_follow_clock() RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    v_id bigint;
    v_step interval;
BEGIN
    FOR v_id, v_step IN
        SELECT id, leased_at - now() FROM chat_webhook_endpoints
        WHERE leased_at > clock_timestamp() ORDER BY id + 0 FOR NO KEY UPDATE
    LOOP
        UPDATE chat_webhook_endpoints
        SET leased_at = now(), paused_until = paused_until - v_step,
            removals_paused_until = removals_paused_until - v_step
        WHERE id = v_id;
        UPDATE chat_webhook_deliveries SET due_at = due_at - v_step WHERE endpoint_id = v_id;
        UPDATE chat_webhook_scores SET sent_at = now() WHERE endpoint_id = v_id AND sent_at > now();
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION chat_refuse_old_worker() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF current_query() ^@ ANY ('{SELECT * FROM chat_endpoints_due(, SELECT * FROM chat_due_deliveries(}') THEN
        RAISE 'This worker is release 1.0.0, and the database needs 1.1.0 or newer. Stop it.';
    END IF;
END $$;

CREATE OR REPLACE FUNCTION chat_endpoints_due() RETURNS TABLE (id bigint, leased_at timestamptz)
LANGUAGE plpgsql AS $$
DECLARE
    v_wanting bigint[];
BEGIN
    PERFORM chat_refuse_old_worker(), chat_follow_clock();
    v_wanting := chat_pass_over_events(100);
    RETURN QUERY
    SELECT e.id, e.leased_at FROM chat_webhook_endpoints e
    WHERE e.enabled AND chat_lease_is_free(e.lease_holder, e.leased_at)
      AND coalesce(e.paused_until <= now(), true) AND (
        e.id = ANY (v_wanting)
        OR (SELECT min(d.due_at) FROM chat_webhook_deliveries d WHERE d.endpoint_id = e.id) <= now()
    );
END $$;

CREATE OR REPLACE FUNCTION chat_due_deliveries(p_endpoint bigint, p_limit integer)
RETURNS TABLE (
    id bigint, attempts smallint, event_id uuid, name text,
    session_id uuid, message_id uuid, user_id text, payload text
)
LANGUAGE plpgsql SET enable_seqscan = off SET enable_bitmapscan = off SET jit = off AS $$
DECLARE
    v_endpoint chat_webhook_endpoints;
    v_through bigint;
BEGIN
    PERFORM chat_refuse_old_worker();
    SELECT * INTO v_endpoint FROM chat_webhook_endpoints e WHERE e.id = p_endpoint;
    IF v_endpoint.paused_until > now() THEN
        RETURN;
    END IF;
    SELECT least(head, v_endpoint.cursor + 2000) INTO v_through FROM chat_event_log l WHERE l.id;

    IF v_through > v_endpoint.cursor AND NOT EXISTS (
        SELECT FROM chat_webhook_deliveries d
        WHERE d.endpoint_id = p_endpoint AND d.due_at <= now() OFFSET p_limit
    ) THEN
        UPDATE chat_webhook_endpoints e SET cursor = v_through
        WHERE e.id = p_endpoint AND e.cursor = v_endpoint.cursor;
        IF FOUND THEN
            INSERT INTO chat_webhook_deliveries (endpoint_id, event_id)
            SELECT p_endpoint, wanted.id FROM (
                SELECT event.id, event.position FROM chat_events event
                WHERE event.position > v_endpoint.cursor AND event.position <= v_through
                  AND chat_endpoint_wants(v_endpoint.events, v_endpoint.space_id, event)
                -- The + 0 keeps the planner from reading the whole log in the order of its ids.
                ORDER BY event.id + 0 FOR KEY SHARE
            ) wanted
            ORDER BY wanted.position
            ON CONFLICT DO NOTHING;
        END IF;
    END IF;

    RETURN QUERY
    SELECT due.id, due.attempts, event.uuid, event.name::text,
           event.session_id, event.message_id, event.user_id::text, event.payload::text
    FROM (
        SELECT * FROM chat_webhook_deliveries d
        WHERE d.endpoint_id = p_endpoint AND d.due_at <= now()
        ORDER BY d.due_at, d.id LIMIT p_limit
    ) due
    CROSS JOIN LATERAL (SELECT * FROM chat_events WHERE chat_events.id = due.event_id LIMIT 1) event
    ORDER BY due.due_at, due.id;
END $$;

CREATE OR REPLACE FUNCTION chat_record_attempts(p_endpoint bigint, p_outcomes json) RETURNS void
LANGUAGE plpgsql SET enable_seqscan = off SET jit = off AS $$
BEGIN
    PERFORM chat_follow_clock();
    PERFORM FROM chat_webhook_endpoints WHERE id = p_endpoint FOR NO KEY UPDATE;
    WITH outcome AS (
        SELECT * FROM json_to_recordset(p_outcomes) AS o (
            ids bigint[], number smallint, ok boolean, status_code smallint, error text,
            duration_ms integer, attempted_at timestamptz, retry_in double precision,
            is_logged boolean, stays_due boolean, pause double precision, returns_in double precision
        )
    ), made AS (
        SELECT d.id, d.event_id, outcome.*, coalesce(retry_in, returns_in) AS due_in
        FROM outcome, unnest(outcome.ids) AS listed (id), LATERAL (
            -- A locked event is being deleted, and waiting for that could deadlock.
            SELECT delivery.* FROM chat_webhook_deliveries delivery
            JOIN chat_events event ON event.id = delivery.event_id
            WHERE delivery.id = listed.id AND delivery.attempts < outcome.number
            LIMIT 1 FOR KEY SHARE OF event SKIP LOCKED
        ) d
    ), ended AS (
        DELETE FROM chat_webhook_deliveries
        WHERE id = ANY (ARRAY(SELECT id FROM made WHERE due_in IS NULL AND stays_due IS NOT TRUE))
    ), postponed AS (
        UPDATE chat_webhook_deliveries d
        SET attempts = CASE WHEN made.retry_in IS NULL THEN d.attempts ELSE made.number END,
            due_at = now() + make_interval(secs => made.due_in)
        FROM made WHERE d.id = made.id AND made.due_in IS NOT NULL AND made.stays_due IS NOT TRUE
    ), logged AS (
        INSERT INTO chat_webhook_attempts
            (endpoint_id, event_id, number, ok, status_code, error, duration_ms, attempted_at)
        SELECT p_endpoint, event_id, number, ok, status_code, error, duration_ms, attempted_at
        FROM made WHERE is_logged IS NOT FALSE
        RETURNING ok, error
    )
    UPDATE chat_webhook_endpoints
    SET delivered_total = delivered_total + (SELECT count(*) FROM logged WHERE error IS NULL),
        skipped_total = skipped_total + (SELECT count(*) FROM logged WHERE ok AND error IS NOT NULL),
        failed_total = failed_total + (SELECT count(*) FROM logged WHERE NOT ok),
        paused_until = greatest(paused_until, now() + (SELECT max(pause) FROM outcome) * interval '1 s')
    WHERE id = p_endpoint;
END $$;
