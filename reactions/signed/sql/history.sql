-- A record's id is its position in the log `records`.
CREATE OR REPLACE FUNCTION chat_last_record() RETURNS bigint
LANGUAGE sql AS $$
    SELECT coalesce(pg_sequence_last_value(pg_get_serial_sequence('chat_records', 'id')::regclass), 0)
$$;

CREATE OR REPLACE FUNCTION chat_continue_records() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM chat_continue_history('records', chat_last_record());
    RETURN NULL;
END $$;

CREATE OR REPLACE TRIGGER continue_history BEFORE INSERT ON chat_records
FOR EACH STATEMENT EXECUTE FUNCTION chat_continue_records();
