CREATE OR REPLACE FUNCTION chat_rate_subject(p_user text) RETURNS uuid
LANGUAGE sql STABLE AS $$
    SELECT left(encode(sha256(convert_to(p_user, 'UTF8')), 'hex'), 32)::uuid
$$;

-- A true sliding window: a use is allowed once the use p_limit places before it has expired.
-- Records the use and returns NULL, or returns the seconds to wait. Call under chat_lock_user.
CREATE OR REPLACE FUNCTION chat_spend_rate(
    p_user text, p_scope text, p_limit integer, p_window interval
) RETURNS double precision
LANGUAGE plpgsql AS $$
DECLARE
    v_now timestamptz := clock_timestamp();
    v_subject uuid := chat_rate_subject(p_user);
    v_last bigint;
    v_free_at timestamptz;
BEGIN
    SELECT number INTO v_last FROM chat_rate_hits
    WHERE subject = v_subject AND scope = p_scope ORDER BY number DESC LIMIT 1;

    IF v_last >= p_limit THEN
        SELECT expires_at INTO v_free_at FROM chat_rate_hits
        WHERE subject = v_subject AND scope = p_scope AND number = v_last - p_limit + 1;
        IF v_free_at > v_now THEN
            RETURN extract(epoch FROM v_free_at - v_now);
        END IF;
    END IF;

    INSERT INTO chat_rate_hits (subject, scope, number, expires_at)
    VALUES (v_subject, p_scope, coalesce(v_last, 0) + 1, v_now + p_window);
    RETURN NULL;
END $$;

-- One limit for a user who also acts under a pseudonym, the twin. No row ties the two together.
-- With p_blur, the use ends on a sixtieth of the window, so that its time matches nothing else.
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
