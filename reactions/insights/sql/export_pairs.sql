-- Of one parent's answers, each of the ten clearest liked with each of the ten clearest disliked.
-- And each correction with the answer that it corrects, unless that has been rewritten since.
, clearest AS (
    SELECT * FROM (
        SELECT *, row_number() OVER (
            PARTITION BY session_id, parent_message_id, margin > 0
            ORDER BY abs(margin) DESC, message_id
        ) AS place
        FROM verdict WHERE parent_message_id IS NOT NULL
    ) ranked
    WHERE place <= 10
), example AS (
    SELECT liked.message_id, liked.content AS first, disliked.content AS second,
           parent.created_at, parent.message_id AS family, liked.place AS up, disliked.place AS down
    FROM clearest liked
    JOIN clearest disliked USING (session_id, parent_message_id)
    JOIN messages parent ON parent.message_id = liked.parent_message_id
    WHERE liked.margin > 0 AND disliked.margin < 0 AND liked.content <> disliked.content
    UNION ALL
    SELECT message_id, to_jsonb(correction), content, m.created_at, message_id, 0, 0
    FROM chat_reviews review JOIN messages m USING (message_id)
    WHERE role = 'assistant' AND NOT hidden AND to_jsonb(correction) <> content
      AND (edited_at IS NULL OR corrected_at > edited_at)
      AND ((SELECT is_everything FROM scope) OR message_id IN (SELECT message_id FROM chosen))
    ORDER BY created_at, family, up, down
)
