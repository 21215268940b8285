-- Each answer with votes, the latest first, and its question. An erased user's is not read.
SELECT answer.message_id, question.message_id, md5(question.content::text),
       CASE WHEN NOT coalesce(question.author_rewritten AND question.author_id IS NULL, false) THEN
            CASE WHEN jsonb_typeof(question.content) = 'string' THEN to_json(left(question.content #>> '{}', 2000))
                 ELSE question.content::json END
       END
FROM (
    SELECT message_id FROM chat_reaction_counts c
    WHERE NOT EXISTS (SELECT FROM chat_theme_questions WHERE message_id = c.message_id)
    GROUP BY message_id HAVING sum(likes + dislikes) > 0 ORDER BY max(id) DESC LIMIT %s
) answer
LEFT JOIN LATERAL (
    SELECT * FROM messages WHERE message_id = (SELECT chat_question_of(answer.message_id)) AND role = 'user' LIMIT 1
) question ON true
