CREATE OR REPLACE FUNCTION chat_react_all(p_votes json)
RETURNS TABLE (outcome text, previous text, retry_after double precision)
LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    RETURN QUERY
    SELECT done.* FROM json_to_recordset(p_votes) AS vote (
        message_id uuid, user_id text, viewer text, reaction_type text, comment text, tags text[],
        rate_limit integer, rate_window interval, named text
    ), chat_react(
        CASE WHEN NOT chat_names_another('message', message_id, named) THEN message_id END,
        user_id, viewer, reaction_type, comment, tags, rate_limit, rate_window
    ) AS done;
END $$;
