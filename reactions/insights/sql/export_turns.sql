-- An answer that was hidden is left out of the conversations that follow it too.
SELECT (
    SELECT json_agg(json_build_array(role, content) ORDER BY distance DESC)::text
    FROM unnest(chat_turns_before(example.message_id, 1000, false)) WITH ORDINALITY AS turn (id, distance),
         LATERAL (SELECT * FROM messages WHERE message_id = turn.id LIMIT 1) m
    WHERE NOT (hidden AND role = 'assistant')
), first::text, second::text
FROM example
