CREATE OR REPLACE FUNCTION chat_spend_twin_rate(
    p_user text, p_twin text, p_scope text, p_limit integer, p_window interval, p_blur boolean
) RETURNS double precision
LANGUAGE plpgsql AS $$
DECLARE
    v_now timestamptz := clock_timestamp();
    v_free_at timestamptz;
BEGIN
    IF EXISTS (SELECT FROM chat_rate_hits WHERE subject = chat_rate_subject(p_twin) AND scope = p_scope) THEN
        SELECT expires_at INTO v_free_at FROM chat_rate_hits
        WHERE subject IN (chat_rate_subject(p_user), chat_rate_subject(p_twin)) AND scope = p_scope
        ORDER BY expires_at DESC OFFSET p_limit - 1 LIMIT 1;
        IF v_free_at > v_now THEN
            RETURN extract(epoch FROM v_free_at - v_now);
        END IF;
    END IF;
    IF p_blur THEN
        p_window := date_bin(p_window / 60, v_now + p_window, 'epoch') + p_window / 60 - v_now;
    END IF;
    RETURN chat_spend_rate(p_user, p_scope, p_limit, p_window);
END $$;
