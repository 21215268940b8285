-- Of one parent's answers, each of the ten clearest liked with each of the ten clearest disliked.
, clearest AS (
    SELECT * FROM (
        SELECT *, row_number() OVER (
            PARTITION BY session_id, parent_message_id, margin > 0
            ORDER BY abs(margin) DESC, message_id
        ) AS place
        FROM verdict WHERE parent_message_id IS NOT NULL
    ) ranked
    WHERE place <= 10
)
SELECT prompt::text, liked::text, disliked::text FROM (
    SELECT prompt.content AS prompt, liked.content AS liked, disliked.content AS disliked
    FROM clearest liked
    JOIN clearest disliked USING (session_id, parent_message_id)
    JOIN messages prompt
      ON prompt.message_id = liked.parent_message_id AND prompt.session_id = liked.session_id
    WHERE liked.margin > 0 AND disliked.margin < 0 AND liked.content <> disliked.content
    ORDER BY prompt.created_at, prompt.message_id, liked.place, disliked.place
) sorted
