-- The latest first, so that new texts do not wait behind old ones.
SELECT message_id, user_id, md5(comment), to_json(comment)
FROM chat_reaction_reasons r
WHERE comment IS NOT NULL
  AND NOT EXISTS (SELECT FROM chat_theme_comments WHERE (message_id, user_id) = (r.message_id, r.user_id))
ORDER BY reacted_at DESC LIMIT %s
