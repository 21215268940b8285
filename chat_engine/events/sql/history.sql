-- Call this before a log gets new positions. The path changes with a restore, and the start with a
-- failover or a copy of the files.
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
