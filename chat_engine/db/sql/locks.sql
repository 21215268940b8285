-- Makes one user's writes take turns until the end of the transaction. Unlike a row lock it
-- also works before any row exists, and it keeps writes away from that user's erasure.
CREATE OR REPLACE FUNCTION chat_lock_user(p_user text) RETURNS void
LANGUAGE sql AS $$
    SELECT pg_advisory_xact_lock(hashtextextended(p_user, 1667785076))
$$;

-- For those who correct or fold counts in bulk, one at a time. Reactions never take it.
CREATE OR REPLACE FUNCTION chat_lock_counts() RETURNS void
LANGUAGE sql AS $$
    SELECT pg_advisory_xact_lock(1667785076, 1)
$$;

CREATE OR REPLACE FUNCTION chat_lock_target(p_target uuid) RETURNS void
LANGUAGE sql AS $$
    SELECT pg_advisory_xact_lock(hashtextextended(p_target::text, 1701670762))
$$;
