-- What votes are grouped by: when they were cast, and their message's and session's metadata.

-- The quarter of an hour. Days begin on one in every time zone.
CREATE OR REPLACE FUNCTION chat_slot(p_at timestamptz) RETURNS timestamptz
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT date_bin('15 minutes', p_at, '2000-01-01T00:00:00Z')
$$;

-- One text for values that a person would call equal: 1, 1.0 and "1"; é in either of its forms.
-- It is cut to fit an index. Null and empty text are no value.
CREATE OR REPLACE FUNCTION chat_facet_value(p_value jsonb) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT nullif(left(CASE
        WHEN jsonb_typeof(p_value) = 'number' THEN trim_scale(p_value::numeric)::text
        WHEN p_value IN ('"True"', '"False"') THEN lower(p_value #>> '{}')
        WHEN length(p_value #>> '{}') = octet_length(p_value #>> '{}') THEN btrim(p_value #>> '{}', E' \t\r\n')
        ELSE normalize(btrim(p_value #>> '{}', E' \t\r\n'))
    END, 200), '')
$$;

CREATE OR REPLACE FUNCTION chat_facet_number(p_value text) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE WHEN p_value ~ '^-?[0-9]+(\.[0-9]+)?$' THEN p_value::numeric END
$$;

-- Each value by its dotted path. A key that itself has dots goes before a path that reads the same.
-- facets.py reads one such path from the rows, and must agree.
CREATE OR REPLACE FUNCTION chat_flatten(p_prefix text, p_metadata jsonb) RETURNS jsonb
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    v_flat jsonb := '{}';
    v_key text;
    v_value jsonb;
BEGIN
    IF p_metadata = '{}' THEN
        RETURN v_flat;
    END IF;
    FOR v_key, v_value IN SELECT * FROM jsonb_each(p_metadata) LOOP
        CONTINUE WHEN length(p_prefix || v_key) > 120
            OR strpos(v_key, '.') > 0 AND p_prefix NOT IN ('metadata.', 'session.metadata.');
        v_flat := v_flat || jsonb_build_object(p_prefix || v_key, chat_facet_value(v_value));
        IF jsonb_typeof(v_value) = 'object' AND strpos(v_key, '.') = 0 THEN
            v_flat := chat_flatten(p_prefix || v_key || '.', v_value) || v_flat;
        END IF;
    END LOOP;
    RETURN v_flat;
END $$;

CREATE OR REPLACE FUNCTION chat_facets(p_of_message jsonb, p_of_session jsonb) RETURNS jsonb
LANGUAGE sql IMMUTABLE AS $$
    SELECT jsonb_strip_nulls(
        chat_flatten('metadata.', p_of_message) || chat_flatten('session.metadata.', p_of_session)
    )
$$;
