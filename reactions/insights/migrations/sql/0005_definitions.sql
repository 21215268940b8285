CREATE OR REPLACE FUNCTION chat_slot(p_at timestamptz) RETURNS timestamptz
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT date_bin('15 minutes', p_at, '2000-01-01T00:00:00Z')
$$;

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
