CREATE OR REPLACE FUNCTION chat_pass_over_events(p_slack integer) RETURNS bigint[]
LANGUAGE plpgsql SET enable_bitmapscan = off SET jit = off AS $$
DECLARE
    v_head bigint := chat_sequence_events();
    v_wanting bigint[];
    v_passing bigint[];
BEGIN
    WITH behind AS MATERIALIZED (
        SELECT id, cursor, events, space_id FROM chat_webhook_endpoints
        WHERE enabled AND cursor < v_head AND chat_lease_is_free(lease_holder, leased_at)
    ), latest AS MATERIALIZED (
        SELECT DISTINCT ON (name, space_id, scoped) position, event FROM chat_events event
        WHERE position > (SELECT min(cursor) FROM behind WHERE cursor >= v_head - 2000)
          AND position <= v_head
        ORDER BY name, space_id, scoped, position DESC
    )
    SELECT array_agg(id) FILTER (WHERE wants),
           array_agg(id) FILTER (WHERE NOT wants AND cursor <= v_head - p_slack)
    INTO v_wanting, v_passing
    FROM behind, LATERAL (
        SELECT cursor < v_head - 2000 OR EXISTS (
            SELECT FROM latest WHERE position > cursor AND chat_endpoint_wants(events, space_id, event)
        ) AS wants
    ) news;

    IF v_passing IS NOT NULL THEN
        UPDATE chat_webhook_endpoints SET cursor = greatest(cursor, v_head) WHERE id IN (
            SELECT id FROM chat_webhook_endpoints WHERE id = ANY (v_passing) FOR NO KEY UPDATE SKIP LOCKED
        );
    END IF;
    RETURN v_wanting;
END $$;

CREATE OR REPLACE FUNCTION chat_endpoints_due() RETURNS TABLE (id bigint, leased_at timestamptz)
LANGUAGE plpgsql AS $$
DECLARE
    v_wanting bigint[] := chat_pass_over_events(100);
BEGIN
    RETURN QUERY
    SELECT e.id, e.leased_at FROM chat_webhook_endpoints e
    WHERE e.enabled AND chat_lease_is_free(e.lease_holder, e.leased_at)
      AND coalesce(e.paused_until <= now(), true) AND (
        e.id = ANY (v_wanting)
        OR (SELECT min(d.due_at) FROM chat_webhook_deliveries d WHERE d.endpoint_id = e.id) <= now()
    );
END $$;
