, example AS (
    SELECT message_id, content AS first, to_jsonb(margin > 0) AS second FROM verdict
    ORDER BY created_at, message_id
)
