-- The votes on these messages that an endpoint covers: one user's, or everybody's.
SELECT m.session_id, m.message_id, coalesce(m.given_id, m.message_id::text), vote.user_id,
       s.anonymous, vote.reaction_type = 'like', vote.comment, vote.tags, vote.created_at,
       coalesce(
           m.private_metadata ->> %(key)s, m.metadata ->> %(key)s,
           m.private_metadata #>> %(path)s::text[], m.metadata #>> %(path)s::text[]
       )
FROM messages m JOIN chat_sessions s USING (session_id) JOIN chat_feedback vote USING (message_id)
WHERE m.message_id = ANY (%(messages)s::uuid[])
  AND (%(user)s::text IS NULL OR vote.user_id = %(user)s)
  AND (%(space)s::uuid IS NULL OR s.space_id = %(space)s)
