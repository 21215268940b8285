CREATE OR REPLACE FUNCTION chat_guard_audit() RETURNS trigger
LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'DELETE' AND current_setting('chat_engine.prunes_audit', true) = 'on' THEN
        RETURN OLD;
    END IF;
    RAISE 'The audit trail cannot be changed.';
END $$;

CREATE OR REPLACE TRIGGER only_grows BEFORE UPDATE OR DELETE ON chat_audit
FOR EACH ROW EXECUTE FUNCTION chat_guard_audit();
