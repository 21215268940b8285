CREATE OR REPLACE FUNCTION chat_visible_page(p_messages uuid[], p_viewer text)
RETURNS TABLE (given_id text, anonymous boolean, message_ids uuid[], given_ids text[])
LANGUAGE sql STABLE AS $$
    SELECT place.*, page.message_ids, page.given_ids
    FROM (
        SELECT m.session_id, array_agg(m.message_id) AS message_ids,
               array_agg(coalesce(m.given_id::text, m.message_id::text)) AS given_ids
        FROM messages m WHERE m.message_id = ANY (p_messages) AND (p_viewer IS NULL OR NOT m.hidden)
        GROUP BY m.session_id
    ) page, LATERAL (
        SELECT coalesce(s.given_id::text, s.session_id::text), s.anonymous
        FROM chat_visible_sessions(p_viewer) JOIN chat_sessions s USING (session_id)
        WHERE session_id = page.session_id LIMIT 1
    ) place
$$;
