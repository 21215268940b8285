-- Creates the messages that are missing, with their sessions and spaces, and fills in those that
-- an earlier import left without text or parent. It counts both.
-- What was deleted after the file's last word on it stays deleted.
WITH given AS MATERIALIZED (
    SELECT * FROM json_to_recordset(%(batch)s) AS given (
        message_id uuid, given_id text, session_id uuid, given_session_id text,
        space_id uuid, given_space_id text, parent_message_id uuid, given_parent_message_id text,
        role text, content jsonb, metadata jsonb, private_metadata jsonb,
        created_at timestamptz, edited_at timestamptz, hidden boolean,
        message text, session text, latest timestamptz, parts jsonb, answer uuid, answer_id text
    )
), lacking AS MATERIALIZED (
    SELECT given.*, is_empty FROM given, LATERAL (
        SELECT content = '""' AND parts IS NULL AND cleared IS NULL
               AND (edited_at IS NULL OR registration IS NULL) AS is_empty,
               parent_message_id IS NULL AND session_id = given.session_id AS is_alone
        FROM messages
        WHERE message_id = given.message_id AND coalesce(given_id, message_id::text) = message
          AND (imported OR registration IS NULL) LIMIT 1
    ) held
    WHERE is_empty AND (content IS NOT NULL OR parts IS NOT NULL) OR is_alone AND parent_message_id IS NOT NULL
), filled AS (
    UPDATE messages m SET
        content = CASE WHEN m.content = '""' AND m.cleared IS NULL AND is_empty THEN coalesce(l.content, '""') ELSE m.content END,
        parts = CASE WHEN m.content = '""' AND m.cleared IS NULL AND is_empty THEN l.parts ELSE m.parts END,
        parent_message_id = coalesce(m.parent_message_id, l.parent_message_id),
        parent_given_id = CASE WHEN m.parent_message_id IS NULL THEN given_parent_message_id ELSE m.parent_given_id END
    FROM lacking l WHERE m.message_id = l.message_id AND %(stores)s
), absent AS MATERIALIZED (
    SELECT * FROM given
    WHERE (SELECT true FROM messages WHERE message_id = given.message_id) IS NULL
      -- A question is made only for an answer that will name it.
      AND (answer IS NULL OR coalesce((
          SELECT coalesce(parent_message_id = given.message_id, imported, registration IS NULL)
          FROM messages WHERE message_id = answer
      ), %(undelete)s OR NOT EXISTS (SELECT FROM chat_removal('message', answer_id) WHERE removed_at > coalesce(latest, '-infinity'))))
      AND (%(undelete)s OR greatest(
          (SELECT removed_at FROM chat_removal('message', message)),
          (SELECT removed_at FROM chat_removal('session', session)), '-infinity'
      ) <= coalesce(latest, '-infinity'))
), foreign_places AS (
    SELECT * FROM (SELECT DISTINCT session_id, given_session_id, space_id, given_space_id FROM absent) place
    WHERE chat_names_another('session', session_id, coalesce(given_session_id, session_id::text))
       OR chat_names_another('space', space_id, coalesce(given_space_id, space_id::text))
), missing AS MATERIALIZED (
    SELECT * FROM absent WHERE session_id <> ALL (ARRAY(SELECT session_id FROM foreign_places))
), spaces AS (
    INSERT INTO chat_spaces (space_id, given_id, quick_emoji)
    SELECT DISTINCT space_id, given_space_id, '{}'::text[] FROM missing
    WHERE space_id IS NOT NULL AND %(stores)s
    ORDER BY space_id ON CONFLICT DO NOTHING
), sessions AS (
    INSERT INTO chat_sessions (session_id, given_id, space_id, created_at)
    SELECT DISTINCT ON (session_id) session_id, given_session_id, space_id, coalesce(created_at, now())
    FROM missing WHERE %(stores)s
    ORDER BY session_id, created_at ON CONFLICT DO NOTHING
), stored AS (
    INSERT INTO messages (
        message_id, given_id, session_id, parent_message_id, parent_given_id, role, content,
        metadata, private_metadata, created_at, edited_at, hidden, parts, imported
    )
    SELECT message_id, given_id, session_id, parent_message_id, given_parent_message_id,
           coalesce(role, 'assistant'), coalesce(content, '""'), coalesce(metadata, '{}'),
           coalesce(private_metadata, '{}'), coalesce(created_at, now()), edited_at,
           coalesce(hidden, false), parts, true
    FROM missing WHERE %(stores)s
    ORDER BY message_id ON CONFLICT DO NOTHING
)
SELECT count(*), (SELECT count(*) FROM lacking WHERE is_empty AND (content IS NOT NULL OR parts IS NOT NULL))
FROM missing
