CREATE OR REPLACE FUNCTION chat_removal_subject(p_kind text, p_id text) RETURNS uuid
LANGUAGE sql STABLE AS $$
    SELECT left(encode(sha256(convert_to(p_kind || ' ' || p_id, 'UTF8')), 'hex'), 32)::uuid
$$;

CREATE OR REPLACE FUNCTION chat_removal(p_kind text, p_id text) RETURNS SETOF chat_removals
LANGUAGE sql STABLE AS $$
    SELECT * FROM chat_removals WHERE subject = chat_removal_subject(p_kind, p_id) LIMIT 1
$$;
