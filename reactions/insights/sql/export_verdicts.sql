-- Each of the assistant's answers on which the votes for its present text lean one way.
, verdict AS (
    SELECT m.*, votes.margin
    FROM (
        SELECT message_id, sum(CASE reaction_type WHEN 'like' THEN 1 ELSE -1 END) AS margin
        FROM chosen JOIN messages USING (message_id)
        WHERE edited_at IS NULL OR updated_at > edited_at
        GROUP BY message_id
    ) votes
    JOIN messages m USING (message_id)
    WHERE votes.margin <> 0 AND m.role = 'assistant'
      -- A hidden answer is never one to imitate. The released formats keep it as one to avoid.
      AND NOT (m.hidden AND (votes.margin > 0 OR (SELECT is_chat FROM scope)))
)
