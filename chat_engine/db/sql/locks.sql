-- Makes one user's writes take turns until the end of the transaction. Unlike a row lock it
-- also works before any row exists, and it keeps writes away from that user's erasure.
CREATE OR REPLACE FUNCTION chat_lock_user(p_user text) RETURNS void
LANGUAGE sql AS $$
    SELECT pg_advisory_xact_lock(hashtextextended(p_user, 1667785076))
$$;
