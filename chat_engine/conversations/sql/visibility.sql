-- Who may see what is decided here, and nowhere else. A NULL viewer is a service.
-- PostgreSQL inlines the first three functions, so a caller's own conditions still use the indexes.

CREATE OR REPLACE FUNCTION chat_visible_sessions(p_viewer text)
RETURNS TABLE (session_id uuid, space_id uuid, anonymous boolean)
LANGUAGE sql STABLE AS $$
    SELECT s.session_id, s.space_id, s.anonymous
    FROM chat_sessions s
    WHERE p_viewer IS NULL
       OR s.visibility = 'public'
       OR EXISTS (
            SELECT FROM chat_session_members member
            WHERE member.session_id = s.session_id AND member.user_id = p_viewer
       )
       OR s.visibility = 'space' AND EXISTS (
            SELECT FROM chat_space_members member
            WHERE member.space_id = s.space_id AND member.user_id = p_viewer
       )
$$;

CREATE OR REPLACE FUNCTION chat_visible_messages(p_viewer text)
RETURNS TABLE (message_id uuid, session_id uuid, space_id uuid)
LANGUAGE sql STABLE AS $$
    SELECT m.message_id, s.session_id, s.space_id
    FROM messages m
    JOIN chat_visible_sessions(p_viewer) s ON s.session_id = m.session_id
    WHERE p_viewer IS NULL OR NOT m.hidden
$$;

-- The same among some messages, by session, so that each session is checked once.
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

-- Of a session, or with p_message of that message in it.
CREATE OR REPLACE FUNCTION chat_may_see(p_viewer text, p_session uuid, p_message uuid)
RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
BEGIN
    IF p_message IS NULL THEN
        RETURN EXISTS (SELECT FROM chat_visible_sessions(p_viewer) WHERE session_id = p_session);
    END IF;
    RETURN EXISTS (
        SELECT FROM chat_visible_messages(p_viewer)
        WHERE message_id = p_message AND session_id = p_session
    );
END $$;
