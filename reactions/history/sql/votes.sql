, votes AS (
    INSERT INTO message_reactions AS known (message_id, user_id, reaction_type, created_at, updated_at)
    SELECT message_id, user_id, reaction_type, created_at, updated_at FROM newer
    ON CONFLICT (message_id, user_id) DO UPDATE
    SET reaction_type = excluded.reaction_type, updated_at = excluded.updated_at,
        created_at = least(known.created_at, excluded.created_at)
)
-- The fates, and what is left to do once the triggers of this statement have run.
SELECT (SELECT array_agg(fate) FROM judged), json_agg(newer) FILTER (
    WHERE %(events)s OR comment IS NOT NULL OR tags <> '{}' OR previous IS NOT NULL
)::text
FROM newer
