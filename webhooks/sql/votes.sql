-- The votes on these messages that an endpoint covers: one user's, or everybody's.
SELECT m.session_id, m.message_id, coalesce(m.given_id, m.message_id::text), vote.user_id,
       s.anonymous, vote.reaction_type = 'like', vote.comment, vote.tags, vote.created_at,
       coalesce(
           m.private_metadata ->> %(key)s, m.metadata ->> %(key)s,
           m.private_metadata #>> %(path)s::text[], m.metadata #>> %(path)s::text[]
       ),
       coalesce(m.private_metadata ->> 'langfuse_environment', m.metadata ->> 'langfuse_environment')
FROM messages m JOIN chat_sessions s USING (session_id) JOIN chat_feedback vote USING (message_id)
WHERE m.message_id = ANY (%(messages)s::uuid[])
  AND (%(user)s::text IS NULL OR vote.user_id = %(user)s)
  -- Its space may have changed since the worker read the endpoint.
  AND (SELECT space_id IS NULL OR space_id = s.space_id FROM chat_webhook_endpoints WHERE id = %(endpoint)s)
