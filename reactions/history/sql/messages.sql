-- Creates the messages that are missing, with their sessions and spaces, and counts them.
WITH missing AS MATERIALIZED (
    SELECT * FROM json_to_recordset(%(batch)s) AS given (
        message_id uuid, given_id text, session_id uuid, given_session_id text,
        space_id uuid, given_space_id text, parent_message_id uuid, given_parent_message_id text,
        role text, content jsonb, metadata jsonb, private_metadata jsonb,
        created_at timestamptz, edited_at timestamptz
    )
    WHERE (SELECT true FROM messages WHERE message_id = given.message_id) IS NULL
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
        metadata, private_metadata, created_at, edited_at
    )
    SELECT message_id, given_id, session_id, parent_message_id, given_parent_message_id,
           coalesce(role, 'assistant'), coalesce(content, '""'), coalesce(metadata, '{}'),
           coalesce(private_metadata, '{}'), coalesce(created_at, now()), edited_at
    FROM missing WHERE %(stores)s
    ORDER BY message_id ON CONFLICT DO NOTHING
)
SELECT count(*) FROM missing
