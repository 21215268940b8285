-- Long values are turned into text only after the examples are sorted.
SELECT (
    SELECT content::text FROM messages WHERE message_id = (SELECT chat_question_of(example.message_id))
), first::text, second::text
FROM example
